"""The commands that call a controller, against the real service."""

import io
import json
import re
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from ryu_vne import __version__
from ryu_vne.cli import holders, network_list
from ryu_vne.cli.main import COMMANDS, TENANT_COMMANDS, main
from ryu_vne.dataplane.rules import Flow, Match
from tests.support.http import OPERATOR_TOKEN, Api, forget_controller, serving, unanswered
from tests.support.world import World, pair

EVERY_COMMAND = [*COMMANDS, *(f"tenant {name}" for name in TENANT_COMMANDS)]


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """`run("submit", {...})` saves the dict as a file. `rows` are the output's lines with single spaces."""
    forget_controller(monkeypatch, tmp_path)

    def run(command, *arguments, token=OPERATOR_TOKEN):
        words = command.split()
        for argument in arguments:
            if isinstance(argument, dict):
                (tmp_path / "request.yaml").write_text(yaml.safe_dump(argument))
            words.append(str(tmp_path / "request.yaml") if isinstance(argument, dict) else argument)
        monkeypatch.setenv("RYU_VNE_TOKEN", token)
        monkeypatch.setattr(sys, "argv", ["ryu-vne", *words])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        rows = [" ".join(line.split()) for line in out.splitlines()]
        return SimpleNamespace(code=stop.value.code, out=out, err=err, rows=rows)

    return run


@pytest.fixture
def world(run, tmp_path, monkeypatch):
    with closing(World(tmp_path)) as world:
        api = Api(world)
        world.tokens = api.tokens
        with serving(api.app) as url:
            monkeypatch.setenv("RYU_VNE_URL", url)
            yield world


def test_a_tenant_submits_changes_shows_renews_and_deletes(world, run):
    acme = {"token": world.tokens["acme"]}
    assert run("submit --dry-run", pair("blue"), **acme).rows[0] == "blue fits; nothing was reserved"
    assert run("list", **acme).err == "No networks.\n"
    assert run("submit", pair("blue", protected=True), **acme).rows[0] == "blue is active"
    for options, verdict in (("--dry-run", "would be changed"), ("", "is changed"), ("", "is unchanged")):
        assert run(f"apply {options}", pair("blue", bandwidth=20, protected=True), **acme).rows[0] == f"blue {verdict}"
    assert run("list", **acme).rows[1] == "blue acme active 2 1 2 20 -"
    shown = run("show blue", **acme).rows
    link = world.show("blue", "acme")["links"][0]
    path = "path s1 > s2 > s3 (VLANs {}, {})".format(*link["paths"][0]["vlans"])
    assert {path, "end a at s1 port {port}, VLAN {vlan}".format(**link["endpoints"][0]), "Rules on s2"} <= set(shown)
    assert any(row.startswith("backup s1 > s5 > s4 > s3") for row in shown)
    assert re.fullmatch(r"blue ends at 2027-01-15 10:00:\d\d UTC\n", run("renew blue --duration 2h", **acme).out)
    assert (run("delete blue", **acme).code, world.leftovers()) == (0, [])
    assert run("events -n 1", **acme).rows[0].split()[2:5] == ["acme", "deleted", "acme/blue:"]


def test_check_tells_a_broken_backup_from_a_link_that_carries_nothing(world, run):
    world.submit(pair("blue", protected=True))
    passed = run("check blue")
    assert (passed.code, passed.rows[1], len(passed.rows)) == (0, "a b path arrives", 6)
    for switch, verdict in (("s4", "carries all its traffic, but"), ("s2", "carries nothing")):
        world.switch(switch).foreign.append(Flow(50_000, Match()))
        failed = run("check blue")
        assert (failed.code, failed.out.count(f"stops at {switch}: "), verdict in failed.err) == (1, 2, True)
    assert json.loads(run("check blue --json").out)["ok"] is False


def test_connect_names_its_lans_and_changes_one_in_place_and_ports_shows_them(world, run):
    assert run("connect s1:1 s3:1 --bandwidth 5 --dry-run").rows[0] == "lan1 fits; nothing was reserved"
    assert [run(f"connect s1:{n} s3:{n} --bandwidth 5M").rows[0] for n in (1, 2)] == [
        "lan1 is active",
        "lan2 is active",
    ]
    assert run("connect s1:1 s3:1 s4-eth1 --bandwidth 5 --name lan1").code == 0
    rows = run("ports").rows
    assert rows[rows.index("s4-eth1 s4:1 up - - 5.25 -") + 1] == "operator/lan1 s4-eth1 untagged 5.25"
    assert [row.split()[0] for row in run("ports", token=world.tokens["acme"]).rows[1:]] == (
        ["s2-eth1", "s2-eth2", "s4-eth2", "s5-eth1", "s5-eth2"]
    )
    world.check()


def test_a_rejection_prints_its_bottleneck_and_a_request_that_can_be_piped_back(world, run, monkeypatch):
    rejected = run("submit", pair("NO", bandwidth=500))
    assert rejected.code == 1 and re.fullmatch(r"ryu-vne: NO was rejected: .*500.*\n", rejected.err)
    as_json = json.loads(run("submit --json", pair("NO", bandwidth=500)).out)
    assert (as_json["accepted"], as_json["suggestion"]) == (False, yaml.safe_load(rejected.out))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(rejected.out.encode())))
    assert "a - b: 100 Mbit/s" in run("submit -").rows


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["submit", {"name": "a", "nodes": [{"id": "a", "cpus": 1}]}], 2, "request.yaml: line 3"),
        (["submit", pair("a", target="s9")], 2, "s9"),
        (["submit no-such-file.yaml"], 2, "no-such-file.yaml"),
        (["show", "a\x1b[2J\nb"], 1, r"a\x1b[2J\nb"),
        (["show", "a/b"], 2, "'/'"),
        (["show", ""], 2, "empty"),
        (["delete blue"], 1, "add --tenant acme"),
        (["delete blue --tenant acme --if-match stale"], 1, "has changed since"),
        (["renew blue --tenant acme --duration 1h --if-match stale"], 1, "has changed since"),
        (["delete blue --if-match", ""], 2, "etag"),
        (["events --watch --before 5"], 2, "--before"),
        (["connect s2:1 --bandwidth 5"], 2, "two ports or more"),
        (["connect s2:1 s4:1 --bandwidth fast"], 2, "--bandwidth"),
        (["connect s2:1 h9 --bandwidth 5"], 2, "no port named h9"),
        (["connect s2:1 s1:1 --bandwidth 5"], 1, "port s1:1 is in use"),
        (["tenant create x --cpu many"], 2, "cpu"),
        (["tenant quota --cpu 1"], 2, "name the tenant"),
        (["tenant remove acme"], 1, "still has networks"),
    ],
)
def test_an_error_is_one_line_and_its_exit_code(world, run, words, code, message):
    world.submit(pair("blue"), "acme")
    failed = run(*words)
    assert (failed.code, failed.out, failed.err.count("\n")) == (code, "", 1)
    assert message in failed.err


def test_a_missing_controller_or_a_wrong_token_is_one_line(world, run, monkeypatch):
    assert re.fullmatch(r"ryu-vne: the token is not known.*RYU_VNE_TOKEN\n", run("list", token="wrong").err)
    with unanswered(listening=False) as url:
        monkeypatch.setenv("RYU_VNE_URL", url)
        failed = run("links --watch")
    assert (failed.code, failed.err) == (1, f"ryu-vne: cannot reach the controller at {url} (connection refused)\n")


def test_every_read_prints_only_json_when_asked(world, run):
    world.submit(pair("blue"))
    service = world.service
    assert json.loads(run("list --json").out) == {"networks": service.network_view.all(None)}
    assert json.loads(run("show blue --json --no-rules").out) == world.show("blue")
    assert json.loads(run("nodes --json").out) == {"nodes": list(service.reservation_view.nodes())}
    assert json.loads(run("topology --json").out) == service.topology_view.document()
    keys = {"links": "links", "events": "events", "audit": "drift", "tenant list": "tenants", "tenant quota": "usage"}
    keys |= {"drain s1-s2": "moved", "rebalance": "moved", "reload": "warnings", "tenant rotate acme": "token"}
    keys |= {"undrain s1-s2": "drained", "delete blue": "deleted", "tenant remove acme": "removed", "ports": "ports"}
    keys[f"copy-state {world.state_file} {world.state_file.with_name('copy.db')}"] = "networks"
    for command, key in keys.items():
        assert key in json.loads(run(f"{command} --json").out)


def test_links_show_reserved_beside_measured_and_dropped(world, run):
    network = world.submit(pair("blue", "s1", "s2", 20), "acme")
    for _ in range(15):
        world.fabric.offer(*world.entrance(network["links"][0]["endpoints"][0]), 50_000, 1)
        world.runtime.sleep(1)
        world.advance(0)
    assert run("links --used").rows == [
        "LINK (MBIT/S) STATE CAPACITY RESERVED FREE MEASURED DROPPED",
        "s1-s2 up 100 20 80 20.0 30.0",
        "acme/blue a-b 20 20.0 30.0",
    ]
    assert "from    a: 20.0 Mbit/s let in, 30.0 dropped" in run("show blue --tenant acme").out


@pytest.mark.parametrize(
    ("command", "first_cells"),
    [
        ("links --no-holders --used --sort load", "s3-s4 s1-s2"),
        ("links s1", "s1-s2 acme/blue zenith/red s5-s1"),
        ("links *s4* --no-holders --sort free", "s4-s5 s3-s4"),
        ("links --tenant zenith", "s1-s2 zenith/red"),
        ("links --network green", "s3-s4 acme/green"),
        ("links --down", "s2-s5"),
        ("links s9", ""),
        ("nodes --tenant zenith", "s1 zenith/red s2 zenith/red"),
        ("nodes --no-holders --sort free", "s5 s3 s4 s1 s2"),
    ],
)
def test_links_and_nodes_are_filtered_and_sorted(world, run, command, first_cells):
    world.submit(pair("blue", "s1", "s2"), "acme")
    world.submit(pair("red", "s1", "s2"), "zenith")
    world.submit(pair("green", "s3", "s4", 50), "acme")
    world.cut("s2-s5")
    assert [row.split()[0] for row in run(command).rows[1:]] == first_cells.split()


@pytest.mark.parametrize("name", ["blue", "1e3", "0x10", "yes", "a: b # c", "网"])
def test_show_prints_a_file_that_apply_takes_unless_somebody_else_was_first(world, run, tmp_path, name):
    nodes = [{"id": name, "cpu": 0.001, "pin": "s1"}, {"id": "null", "pin": "s3"}]
    links = [{"source": name, "target": "null", "bandwidth": "0.07", "max_delay": 1e-5}]
    world.submit({"name": name, "duration": "90min", "nodes": nodes, "links": links}, "acme")
    file = tmp_path / "shown.yaml"
    file.write_text(shown := run("show --request --tenant acme", name).out)
    advice = re.search("ryu-vne (apply .*)", shown)[1].replace("FILE", str(file))
    assert run(advice).rows[0] == f"{name} is unchanged"
    file.write_text(shown.replace("0.07", "5"))
    assert [run(advice).code for _ in range(2)] == [0, 1]
    assert json.loads(run("show --request --json --tenant acme", name).out)["links"][0]["bandwidth"] == 5


def test_a_network_that_carries_nothing_looks_unlike_one_that_lost_its_backup(world, run):
    world.submit(pair("cut", "s4", "s5"))
    world.submit(pair("spare", "s2", "s3", protected=True))
    half = pair("half", "s1", "s2")
    half["nodes"].append({"id": "c", "pin": "s4"})
    half["links"].append({"source": "b", "target": "c", "bandwidth": 1})
    world.submit(half)
    world.cut("s3-s4")
    world.cut("s4-s5")
    world.advance(1)
    states = [re.match(r"\w+ operator (\D+) ", row)[1] for row in run("list").rows[1:]]
    assert states == ["degraded, down", "degraded, partly down", "degraded"]
    assert [run(f"show {name}").rows[0] for name in ("cut", "half", "spare")] == [
        "cut is degraded, and carries nothing",
        "half is degraded, and 1 of its 2 links carries nothing",
        "spare is degraded, but still carries all its traffic",
    ]
    assert {"a - b: 10 Mbit/s", "b - c: 1 Mbit/s, down"} <= set(run("show half").rows)
    assert [row.split()[0] for row in run("list --down").rows[1:]] == ["cut", "half"]
    assert "operator/cut a-b down 10 - -" in run("links s4-s5").rows


def test_a_page_says_how_to_get_the_next(world, run):
    for name in "abc":
        world.submit(pair(name))
    first = run("list -n 2 --state active")
    assert (len(first.rows), first.err) == (3, "2 of 3 shown; --after operator/b shows the next.\n")
    assert json.loads(run("list -n 2 --json").out)["next"] == "operator/b"
    assert json.loads(run("list -n 1 --after operator/b --json").out) == {"networks": [world.show("c")]}
    latest = run("events -n 2 --kind created")
    earlier = run(f"events -n 2 --kind created {latest.err.partition(' shows')[0]}")
    assert ([row.split()[4] for row in earlier.rows + latest.rows], earlier.err) == (
        ["operator/a:", "operator/b:", "operator/c:"],
        "",
    )
    assert len(run("events --network b").rows) == 1


def test_only_a_terminal_gets_long_lists_cut_short(world, run, monkeypatch):
    for name in "abc":
        world.submit(pair(name, "s1", "s2"))
    monkeypatch.setattr(holders, "MOST_HOLDERS", 2)
    monkeypatch.setattr(network_list, "ON_A_TERMINAL", 2)
    commands = ("list", "links s1-s2", "nodes s1", "ports")
    piped = [run(command).rows for command in commands]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert [run(f"{command} --all").rows for command in commands] == piped
    assert run("list").rows == piped[0][:3]
    assert run("links s1-s2").rows == [*piped[1][:4], "and 1 more network"]
    assert run("nodes s1 -n 1").rows == [*piped[2][:3], "and 2 more networks"]
    assert len(json.loads(run("links s1-s2 --json --no-holders").out)["links"][0]["reservations"]) == 3


def test_markup_in_a_name_stays_text_and_a_long_one_stays_on_its_line(world, run):
    name = "[bold red]:smile: <b>" + "long" * 25
    world.submit(pair(name))
    for command in ("list", "links", "nodes", "events", "drain s1-s2"):
        assert name in run(command).out


def test_tenants_are_created_limited_rotated_and_removed(world, run):
    token = run("tenant create small --cpu 8 --bandwidth 1Gbps").out.strip()
    run("submit", pair("blue"), token=token)
    assert (
        run("tenant quota small --networks 3 --cpu none --links 9").rows[1]
        == "small 1 of 3 2 10 of 1000 1 of 9 0 0 50%"
    )
    assert run("tenant quota", token=token).rows[1] in run("tenant list").rows
    new_token = run("tenant rotate small").out.strip()
    assert [run("list", token=each).code for each in (token, new_token)] == [1, 0]
    assert (run("tenant remove small --force").code, world.leftovers()) == (0, [])


def test_audit_exits_1_on_drift(world, run):
    world.submit(pair("blue"))
    assert (run("audit").code, run("audit").out) == (0, "No drift\n")
    world.switch("s2").rules.popitem()
    drifted = run("audit")
    assert (drifted.code, drifted.rows[1].split()[:2], run("audit --json").code) == (1, ["s2", "missing"], 1)


def test_drain_undrain_and_rebalance_say_what_moves(world, run):
    world.submit(pair("blue"))
    move = "operator/blue a-b s1-s2, s2-s3 s5-s1, s4-s5, s3-s4"
    assert run("drain s2 --dry-run").rows[1:] == [move, "Would move 1 virtual link"]
    assert run("drain s2").rows[1:] == [move, "Moved 1 virtual link", "s2 is drained"]
    assert run("topology").rows[2].startswith("s2 drained")
    run("undrain s2")
    for options, path in (("--dry-run", "s1 s5 s4 s3"), ("", "s1 s2 s3")):
        assert (run(f"rebalance {options}").code, world.path("blue")) == (0, path)
    stuck = run("drain s1")
    assert stuck.code == 1 and "operator/blue stays: node a is on s1" in stuck.out


def test_topology_and_reload_print_warnings(world, run):
    world.topology["nodes"].append({"id": "s9", "dpid": 9})
    for command in ("reload", "topology"):
        printed = run(command).out
        assert "Up: 5 of 6 switches, 6 of 6 links" in printed and re.search(r"Warning: .*s9", printed)


@pytest.mark.parametrize("command", ["links --used", "events"])
def test_watching_outlasts_a_controller_that_is_away_and_ends_on_ctrl_c(world, command, monkeypatch):
    monkeypatch.setenv("RYU_VNE_TOKEN", OPERATOR_TOKEN)
    words = [sys.executable, "-m", "ryu_vne", *command.split(), "--watch", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as watcher:
        try:
            assert "blue" not in str(json.loads(watcher.stdout.readline()))
            world.replica.stand_by("this controller is starting")
            while (line := watcher.stdout.readline()).startswith("{"):
                pass
            assert line == "this controller is starting; still trying\n"
            world.submit(pair("blue"))
            world.replica.lead(world.service)
            update = watcher.stdout.readline()
            assert "blue" in update and "tenant-created" not in update
            watcher.send_signal(signal.SIGINT)
            assert "Traceback" not in watcher.communicate(timeout=30)[0]
        finally:
            watcher.kill()


def test_completion_offers_only_names_that_are_safe_in_a_shell(world, run, monkeypatch):
    for name in ("blue", "b$(true)", "red"):
        world.submit(pair(name))
    for name, value in {
        "_RYU_VNE_COMPLETE": "complete_bash",
        "COMP_WORDS": "ryu-vne show b",
        "COMP_CWORD": "2",
    }.items():
        monkeypatch.setenv(name, value)
    assert run("").rows == ["blue"]


@pytest.mark.parametrize("command", EVERY_COMMAND)
def test_help_has_examples_that_use_only_the_commands_own_options(run, command):
    text = run(f"{command} --help").out
    description, options = text.split("\nOptions:\n")
    examples = re.findall(rf"^ +(?:\S+ )*ryu-vne {command}\b(.*)", description, re.MULTILINE)
    assert examples
    for option in re.findall(r" (--[a-z-]+)", " ".join(examples)):
        assert re.search(rf"{option}[ ,\n]", options)


def test_the_manual_lists_exactly_the_commands(run):
    manual = (Path(__file__).parents[2] / "docs" / "cli.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `((?:tenant )?[a-z][a-z-]*)[ `]", manual, re.MULTILINE)) == set(EVERY_COMMAND)
    assert run("--version").out == f"ryu-vne {__version__}\n"
