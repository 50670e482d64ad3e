"""The OpenAPI document and the manual, against a running server."""

import os
import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import schemathesis

from ryu_vne.api.routes import ROUTES
from tests.support.http import OPERATOR_TOKEN, Api, serving
from tests.support.world import World, pair

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
MANUAL = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


@pytest.fixture
def api(tmp_path):
    """With every optional part of a document in use: a backup, a lease, traffic, a degraded network, drift."""
    with closing(World(tmp_path)) as world:
        api = Api(world)
        world.submit(pair("blue", protected=True, duration=600), "acme")
        world.submit(pair("blue", "s1", "s2"), algorithm="bird")
        world.submit(pair("cut-off", "s4", "s5"))
        world.advance(12)
        world.disconnect("s4")
        world.advance(2)
        world.switch("s1").rules.popitem()
        yield api


def test_generated_requests_meet_no_server_error_and_answers_match_the_document(api, tmp_path):
    with serving(api.app) as url:
        options = f"--checks {CHECKS} --seed 1 --max-examples 10 --phases coverage,fuzzing --generation-database none"
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{url}/openapi.json", *options.split()]
        command += ["--header", f"Authorization: Bearer {OPERATOR_TOKEN}", "--no-color"]
        environment = {**os.environ, "no_proxy": "127.0.0.1"}
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    # Schemathesis leaves out the route that it got the document from.
    assert f"Tested: {len(ROUTES) - 1}" in run.stdout


def test_the_document_is_valid_and_describes_each_routes_success(api):
    """Generated requests seldom name things that exist, so these do."""
    schema = schemathesis.openapi.from_dict(api.call(None, "GET", "/openapi.json").json)
    schema.validate()
    bodies = {
        "submit_network": pair("red"),
        "apply_network": pair("blue", "s1", "s2", 20),
        "renew_network": {"duration": 60},
        "drain": {"target": "s2"},
        "undrain": {"target": "s2"},
        "create_tenant": {"name": "newcomer"},
        "set_quota": {"cpu": 2},
    }
    with serving(api.app) as url:
        for route in sorted(ROUTES, key=lambda route: (route.method != "GET", route.work != "probing")):
            case = schema[route.path][route.method].Case(
                path_parameters={"name": "blue" if "networks" in route.path else "zenith"},
                query={"rules": "true"} if route.operation == "show_network" else {},
                headers={"Authorization": f"Bearer {OPERATOR_TOKEN}"},
                **({"body": bodies[route.operation], "media_type": "application/json"} if route.body else {}),
            )
            response = case.call(base_url=url, proxies={"no_proxy": "127.0.0.1"})
            assert response.status_code in route.answers, response.text
            schema[route.path][route.method].validate_response(response)


def test_the_manual_lists_exactly_the_routes_and_the_metrics(api):
    routes = re.findall(r"^\| `([A-Z]+) (/\S+)` \| (\w+) \|", MANUAL, re.MULTILINE)
    assert set(routes) == {(route.method, route.path, route.access.value) for route in ROUTES}
    served = re.findall(r"^# TYPE (ryu_vne_\w+)", api.call("operator", "GET", "/metrics").text, re.MULTILINE)
    assert set(re.findall(r"^\| `(ryu_vne_\w+)`", MANUAL, re.MULTILINE)) == set(served)
