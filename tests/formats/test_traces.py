import json

import pytest

from ryu_vne.formats import dump_arrival, load_request, load_substrate, load_trace
from ryu_vne.model import InputError, Position, VirtualLink, VirtualNode
from tests.support import samples


def line(arrival):
    return json.dumps({"arrival": arrival, "lifetime": 8, "request": {"nodes": [{"id": "a", "cpu": 1}]}}) + "\n"


def timings(trace):
    return [(arrival.request.name, arrival.time, arrival.lifetime) for arrival in trace]


def test_json_lines(write):
    trace = load_trace(write("t.jsonl", (line(1) + "\n" + line(1) + line("2.5")).encode("utf-16")))
    assert timings(trace) == [("r0", 1, 8), ("r1", 1, 8), ("r2", 2.5, 8)]
    assert load_trace(write("again.jsonl", "\n".join(json.dumps(dump_arrival(arrival)) for arrival in trace))) == trace


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (line(2) + line(1), "line 2: arrival 1.0 comes after 2.0"),
        (line(1) + line(2)[:30], r"line 2: column \d+: not valid JSON"),
        (line(1).replace("lifetime", "lifetme"), "line 1: .*did you mean 'lifetime'"),
        (line(1) + "\n" + line(2).replace(": 1}", ": -1}"), "line 3: request: node 1 .*negative"),
        ('{"arrival": 1, "lifetime": 1, "request": "blue.yaml"}', "request: expected a mapping"),
        (f"[{line(1)}]", "one JSON object on each line"),
    ],
)
def test_bad_json_lines(write, text, cause):
    with pytest.raises(InputError, match=cause):
        load_trace(write("t.jsonl", text))


@pytest.fixture
def virne(write):
    write("virne/v_nets/v_net-00000.gml", samples.virne_request(0, 17.0, 85))
    write("virne/v_nets/v_net-00001.gml", samples.virne_request(1, 42.0, 2.5))
    write("virne/events.yaml", samples.VIRNE_EVENTS)
    return write("virne/p_net.gml", samples.VIRNE_SUBSTRATE).parent


def test_virne(virne):
    substrate = load_substrate(virne)
    assert (substrate.nodes[0].cpu, substrate.nodes[0].position) == (94_000, Position(0.25, 0.75))
    assert substrate.links[0].bandwidth == 86_000
    trace = load_trace(virne)
    assert timings(trace) == [("r0", 17, 85), ("r1", 42, 2.5)]
    single = load_request(virne / "v_nets/v_net-00000.gml")
    assert single.nodes == trace[0].request.nodes == (VirtualNode("0", 7_000), VirtualNode("1", 0))
    assert single.links == trace[0].request.links == (VirtualLink("0", "1", 0),)


def test_virne_runs_by_its_events_where_it_has_them(virne, write):
    write("virne/events.yaml", samples.VIRNE_EVENTS.replace("17.0", "50"))
    assert timings(load_trace(virne)) == [("r1", 42, 2.5), ("r0", 50, 52)]
    (virne / "events.yaml").unlink()
    assert timings(load_trace(virne)) == [("r0", 17, 85), ("r1", 42, 2.5)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("v_net_id: 1", "v_net_id: 5", "line 2: event: request 5 has no file"),
        ("44.5, type: 0", "44.5, type: 1", "request 1 arrives a second time"),
        ("44.5", "40", "request 1 leaves before it arrives"),
    ],
)
def test_bad_virne_events(virne, write, old, new, cause):
    write("virne/events.yaml", samples.VIRNE_EVENTS.replace(old, new))
    with pytest.raises(InputError, match=f"events.yaml: .*{cause}"):
        load_trace(virne)


def test_vineyard(write):
    folder = write("yard/sub-3.txt", samples.VINEYARD_SUBSTRATE).parent
    for number, arrival in ((0, 9), (2, 20), (10, 20), (11, 4)):
        write(f"yard/requests/req{number}.txt", samples.vineyard_request(arrival))
    substrate = load_substrate(folder)
    assert [(node.id, node.cpu) for node in substrate.nodes] == [("0", 50_500), ("1", 60_000), ("2", 70_000)]
    assert [(link.id, link.bandwidth, link.delay) for link in substrate.links] == [
        ("0-1", 80_250, 5),
        ("1-2", 90_000, 7.8),
    ]
    trace = load_trace(folder / "requests")
    assert timings(trace) == [("req11", 4, 300), ("req0", 9, 300), ("req2", 20, 300), ("req10", 20, 300)]
    assert load_trace(folder) == trace
    request = load_request(folder / "requests/req0.txt")
    assert request == trace[1].request
    assert (request.nodes[0], request.links) == (
        VirtualNode("0", 3_500, Position(1, 1), 5),
        (VirtualLink("0", "1", 12_500),),
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (samples.VINEYARD_SUBSTRATE.replace("3 2", "3 3"), "the file ends after 3 and 2"),
        (samples.VINEYARD_SUBSTRATE.replace("3 2", "3 1"), "line 6: .*the file goes on"),
        (samples.VINEYARD_SUBSTRATE.replace("3 2", "4 1"), "line 5: expected the 3 numbers `x y cpu`"),
        (samples.VINEYARD_SUBSTRATE.replace("1 2 90", "1 3 90"), "line 6: .*unknown node '3'"),
        (samples.vineyard_request(1), "line 1: expected the 2 numbers `n m`"),
    ],
)
def test_a_bad_vineyard_file(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load("sub.txt", text)


def test_a_folder_of_something_else(tmp_path):
    with pytest.raises(InputError, match="a folder must hold"):
        load_trace(tmp_path)
