"""The dashboard and the alert rules in deploy/, against what a controller really serves."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from tests.support.http import Api
from tests.support.world import MESH, pair, substrate

ROOT = Path(__file__).parents[2]
RULES = yaml.safe_load((ROOT / "deploy" / "alerts.yml").read_text())["groups"][0]["rules"]
DASHBOARD = json.loads((ROOT / "deploy" / "grafana-dashboard.json").read_text())
PANEL_QUERIES = [target["expr"] for panel in DASHBOARD["panels"] for target in panel["targets"]]
MINUTES = 45


@pytest.fixture
def api(make_world):
    topology = substrate(MESH)
    topology["nodes"][0]["access_ports"] = [{"port": 1, "bandwidth": 1000}]
    api = Api(make_world(topology))
    api.world.submit(pair("blue", "s2", "s3", protected=True), "acme")
    api.world.advance(12)
    api.call("acme", "GET", "/v1/me")
    return api


@pytest.fixture
def promtool(tmp_path):
    if not (shutil.which("promtool") or os.environ.get("CI")):
        pytest.skip("promtool is not installed; `make test-packages` installs it")
    shutil.copytree(ROOT / "deploy", tmp_path, dirs_exist_ok=True)

    def run(command, document=None):
        (tmp_path / "given.yml").write_text(yaml.safe_dump(document))
        done = subprocess.run(["promtool", *command.split()], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    return run


def scrape(api):
    answer = api.call("viewer", "GET", "/metrics")
    assert answer.status_code == 200
    return [sample for family in text_string_to_metric_families(answer.text) for sample in family.samples]


def test_every_metric_and_label_that_they_name_is_served(api):
    served = {sample.name: {"job", "instance", *sample.labels} for sample in scrape(api)}
    variables = [variable["query"] for variable in DASHBOARD["templating"]["list"] if variable["type"] == "query"]
    for query in [*PANEL_QUERIES, *variables, *(rule["expr"] for rule in RULES)]:
        selectors = re.findall(r"\b((?:ryu_vne|process)_\w+)(\{.*?\})?", query)
        assert selectors and {name for name, _ in selectors} <= served.keys(), query
        for name, matchers in selectors:
            assert set(re.findall(r"(\w+)[=!]", matchers)) <= served[name], query
        grouped = re.findall(r"\w+", " ".join(re.findall(r"\b(?:by|on|ignoring) \((.*?)\)", query)))
        assert set(grouped) <= set().union(*(served[name] for name, _ in selectors)), query


def test_promtool_takes_the_configuration_the_rules_and_the_dashboards_queries(promtool, tmp_path):
    (tmp_path / "ryu-vne-viewer-token").write_text("a token")
    promtool("check config prometheus.yml")
    queries = (query.replace("$__rate_interval", "1m") for query in PANEL_QUERIES)
    rules = [{"record": f"panel:{number}", "expr": query} for number, query in enumerate(queries)]
    promtool("check rules given.yml", {"groups": [{"name": "panels", "rules": rules}]})


def test_each_trouble_raises_its_own_alerts_and_no_others(api, promtool):
    world, cases = api.world, []

    def expect(*alerts, rising=()):
        """Prometheus is given the present scrape for 45 minutes, with the counters in `rising` going up."""
        series = [(_series(sample.name, sample.labels), f"{sample.value}+0") for sample in scrape(api)]
        series += [(_series(name, labels), "0+1") for name, labels in rising]
        firing = [{"labels": f'{{alertname="RyuVne{alert}"}}', "value": 1} for alert in alerts]
        query = 'group by (alertname) (ALERTS{alertstate="firing"})'
        cases.append(
            {
                "interval": "1m",
                "input_series": [{"series": name, "values": f"{step}x{MINUTES}"} for name, step in series],
                "promql_expr_test": [{"expr": query, "eval_time": f"{MINUTES}m", "exp_samples": firing}],
            }
        )
        return alerts

    failures = "ryu_vne_http_requests_total", {"operation": "submit_network", "status": "503"}
    raised = expect()
    drift = "ryu_vne_events_total", {"kind": "drift"}
    raised += expect("RequestsFailing", "RulesKeepDrifting", rising=[failures, drift])
    world.submit(pair("wide", "s1", "s5", 95))
    raised += expect("LinkNearlyFull")
    world.delete("wide")
    world.cut("s3-s4")
    world.advance(1)
    raised += expect("LinkDown", "NetworksDegraded")
    world.cut("s2-s3")
    world.advance(1)
    raised += expect("LinkDown", "NetworksDown")
    world.disconnect("s3")
    world.advance(10)
    raised += expect("LinkDown", "NetworksDown", "SwitchDown", "PortDown")
    world.replica.stand_by("this controller is a standby")
    raised += expect("NoLeader", rising=[failures])
    promtool("test rules given.yml", {"rule_files": ["alerts.yml"], "tests": cases})
    assert {f"RyuVne{alert}" for alert in raised} == {rule["alert"] for rule in RULES}


def test_the_manual_lists_exactly_the_alerts():
    manual = (ROOT / "docs" / "monitoring.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `(RyuVne\w+)` \| (\w+) \|.*\| (\d+) min \|$", manual, re.MULTILINE)
    assert listed == [(rule["alert"], rule["labels"]["severity"], rule["for"].removesuffix("m")) for rule in RULES]


def _series(name, labels):
    labels = {"job": "ryu-vne", "instance": "one", **labels}
    return name + "{" + ",".join(f'{label}="{value}"' for label, value in labels.items()) + "}"
