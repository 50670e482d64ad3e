"""Reading a request back, and changing a network only if nobody else has."""

from pathlib import Path

import pytest
import yaml

from ryu_vne.controller.green import GreenRuntime
from ryu_vne.planning.suggestion import decide
from tests.support import lans
from tests.support.http import Api
from tests.support.world import pair

TOPOLOGIES = Path(__file__).parents[2] / "topologies"
BLUE = "/v1/networks/blue"


@pytest.fixture
def api(world):
    return Api(world)


def tag(api):
    answer = api.call("acme", "GET", BLUE)
    assert answer.headers["ETag"] == answer.json["etag"]
    return answer.json["etag"]


@pytest.mark.parametrize("file", sorted((TOPOLOGIES / "requests").glob("*.yaml")), ids=lambda file: file.stem)
def test_a_request_read_back_is_unchanged_and_keeps_its_tag_through_a_restart(make_world, file):
    topology = TOPOLOGIES / ("abilene.yaml" if file.stem == "located" else "mesh.yaml")
    api = Api(make_world(yaml.safe_load(topology.read_text())))
    booked = api.call("acme", "POST", "/v1/networks", file.read_text()).json
    api.world.restart()
    again = api.call("acme", "PUT", f"/v1/networks/{booked['name']}", booked["request"], {"If-Match": booked["etag"]})
    assert (again.json["outcome"], again.json["request"]) == ("unchanged", booked["request"])


def test_the_tag_changes_only_when_somebody_changes_the_network(api):
    world = api.world
    network = world.submit(lans.lan("blue", {"a": {"pin": "s1"}, "b": {"pin": "s3"}}, "a-b", duration=600), "acme")
    first = tag(api)
    lans.introduce(world, network)
    world.cut("s1-s2")
    world.advance(12)
    now = world.show("blue", "acme")
    assert (
        now["addresses"] and "traffic" in now["links"][0] and now["links"][0]["paths"] != network["links"][0]["paths"]
    )
    assert tag(api) == first
    tags = [first, api.call("acme", "PATCH", BLUE, {}).headers["ETag"]]
    tags.append(api.call("acme", "PUT", BLUE, pair("blue")).headers["ETag"])
    world.delete("blue", "acme")
    world.advance(1)
    tags.append(api.call("acme", "PUT", BLUE, pair("blue")).headers["ETag"])
    assert len(set(tags)) == 4 and tag(api) == tags[-1]
    assert "ETag" not in api.call("acme", "PUT", f"{BLUE}?dry_run", pair("blue", bandwidth=1)).headers


@pytest.mark.parametrize(
    ("method", "body"),
    [("PUT", pair("blue", bandwidth=30)), ("PATCH", {"duration": 60}), ("DELETE", None), ("GET", None)],
)
def test_a_stale_tag_is_a_412_and_changes_nothing(api, method, body):
    stale = api.world.submit(pair("blue"), "acme")["etag"]
    current = api.world.apply(pair("blue", bandwidth=20), "acme")[0]
    for header in (stale, f"W/{current['etag']}", '"*"'):
        refused = api.call("acme", method, BLUE, body, {"If-Match": header})
        assert (refused.status_code, api.world.show("blue", "acme")) == (412, current)
    assert api.call("acme", method, BLUE, body, {"If-Match": f"{stale}, {current['etag']}"}).status_code in (200, 204)


def test_a_star_says_whether_the_network_must_exist(api):
    def put(header):
        return api.call("acme", "PUT", BLUE, pair("blue"), {header: "*"}).status_code

    assert [put("If-Match"), put("If-None-Match"), put("If-None-Match"), put("If-Match")] == [412, 201, 412, 200]


def test_of_two_editors_at_once_exactly_one_wins(make_world):
    runtime = GreenRuntime()

    def slow_search(job, suggest):
        runtime.sleep(0.01)
        return decide(job, suggest)

    api = Api(make_world(runtime=runtime, search=slow_search))
    headers = {"If-Match": api.world.submit(pair("blue"), "acme")["etag"]}
    answers = runtime.gather(
        lambda rate=rate: api.call("acme", "PUT", BLUE, pair("blue", bandwidth=rate), headers) for rate in (20, 30)
    )
    assert [answer.status_code for answer in answers] == [200, 412]
    assert api.world.show("blue", "acme")["links"][0]["bandwidth"] == 20


def test_what_a_graph_holds_and_we_leave_out_is_named_in_the_answer(world):
    api = Api(world)
    graph = {
        "directed": False,
        "multigraph": False,
        "graph": {"name": "blue"},
        "nodes": [{"id": "a", "cpu": 1, "processing": 4}, {"id": "b", "cpu": 1}],
        "links": [{"source": "a", "target": "b", "bandwidth": 5}],
    }
    answer = api.call("acme", "PUT", "/v1/networks/blue", graph).json
    assert "processing" in " ".join(answer["notes"])
    assert "notes" not in api.call("acme", "PUT", "/v1/networks/blue", answer["request"]).json
