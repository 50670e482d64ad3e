"""One client and one controller."""

import subprocess
import sys
import threading
from contextlib import closing

import pytest
from werkzeug.middleware.dispatcher import DispatcherMiddleware
from werkzeug.utils import redirect
from werkzeug.wrappers import Response

from ryu_vne.client import ApiError, Client, Unreachable, transport
from ryu_vne.client.address import parse_addresses
from ryu_vne.client.token_file import operator_token_path
from ryu_vne.model import InputError
from ryu_vne.service.views import networks
from tests.support.http import OPERATOR_TOKEN, Api, forget_controller, serving, unanswered
from tests.support.world import World, pair


@pytest.fixture(autouse=True)
def own_environment(monkeypatch, tmp_path):
    forget_controller(monkeypatch, tmp_path)


@pytest.fixture
def api(tmp_path):
    with closing(World(tmp_path)) as world:
        api = Api(world)
        with serving(api.app) as api.url:
            yield api


@pytest.mark.parametrize("name", ["blue", "a b?c#d&e=%41+", "<b>né 网"])
def test_a_network_of_any_name_goes_through_its_life(api, name):
    client = Client(api.url, api.tokens["acme"])
    assert client.submit(pair(name), dry_run=True)["state"] == "planned"
    assert client.networks() == []
    assert client.submit(pair(name), algorithm="bird") == client.network(name)
    assert client.apply(pair(name, bandwidth=20))["outcome"] == "changed"
    assert client.renew(name, "1h")["expires"] is not None
    client.delete(name)
    assert [event["kind"] for event in client.events(after=0)][1:] == ["created", "changed", "renewed", "deleted"]


def test_lists_are_filtered_and_paged(api):
    client = Client(api.url, OPERATOR_TOKEN)
    for name in ("a&b", "c", "d"):
        client.submit(pair(name, "s1", "s2"), tenant="acme")
    page = client.overview(limit=1, up=True)
    assert [network["name"] for network in client.networks(after=page["next"], limit=1)] == ["c"]
    assert client.networks(up=False) == client.links([]) == []
    [link] = client.links([*(f"other{number}" * 30 for number in range(50)), "s1-s2"], holders=1, skip=2)
    assert [row["network"] for row in link["reservations"]] == ["d"]
    assert [node["id"] for node in client.nodes("s2", holders=0)] == ["s2"]
    assert [link["reserved"] for link in client.map(tenant="acme")["links"]] == [30]


def test_a_busy_controller_is_asked_again_for_as_long_as_the_client_has_patience(api, monkeypatch):
    api.world.submit(pair("blue"), "acme")
    monkeypatch.setattr(networks, "HEAVY_ROWS", 0)
    monkeypatch.setattr(transport, "BUSY_SECONDS", 0.02)
    unread = [api.call("acme", "GET", "/v1/networks") for _ in range(2)]
    with pytest.raises(ApiError, match="large answers"):
        Client(api.url, api.tokens["acme"], patience=0.05).networks()
    threading.Timer(0.1, unread[0].close).start()
    assert len(Client(api.url, api.tokens["acme"]).networks()) == 1


def test_a_refusal_carries_its_status_detail_and_suggestion(api):
    client = Client(api.url, api.tokens["acme"])
    with pytest.raises(ApiError, match="500") as refusal:
        client.submit(pair("big", bandwidth=500))
    assert (refusal.value.status, str(refusal.value)) == (409, refusal.value.detail)
    assert client.submit(refusal.value.suggestion)["state"] == "active"


def test_the_token_comes_from_the_argument_then_the_environment_then_the_file(api, monkeypatch):
    monkeypatch.setenv("RYU_VNE_URL", api.url)
    with pytest.raises(ApiError, match="no token"):
        Client().me()
    operator_token_path().parent.mkdir()
    operator_token_path().write_text(f"{OPERATOR_TOKEN}\n")
    assert Client().me()["name"] == "operator"
    with pytest.raises(ApiError, match="no token"):
        Client(token="").me()
    monkeypatch.setenv("RYU_VNE_TOKEN", api.tokens["acme"] + "\r\n")
    assert Client().me()["name"] == "acme"
    assert Client(token=api.tokens["zenith"]).me()["name"] == "zenith"


def test_a_token_that_would_break_a_header_is_refused_and_not_echoed(api):
    with pytest.raises(InputError, match="token") as refusal:
        Client(api.url, "secret\r\nX-Other: 1")
    assert "secret" not in str(refusal.value)


def test_proxy_variables_are_ignored(api, monkeypatch):
    with unanswered(listening=False) as proxy:
        monkeypatch.setenv("http_proxy", proxy)
        monkeypatch.setenv("no_proxy", "")
        assert Client(api.url).healthy()


def test_a_controller_under_a_path_prefix_is_reached(api):
    with serving(DispatcherMiddleware(Response(status=404), {"/vne": api.app})) as url:
        assert Client(f"{url}/vne/", OPERATOR_TOKEN).me()["name"] == "operator"


def test_another_kind_of_server_is_named_as_such_and_its_redirect_not_followed(api):
    with serving(redirect(f"{api.url}/v1/me")) as url, pytest.raises(Unreachable, match="HTTP 302, is not a control"):
        Client(url, OPERATOR_TOKEN).me()


def test_a_dead_controller_and_a_silent_one_are_told_apart():
    with unanswered(listening=False) as url, pytest.raises(Unreachable, match=r"\(connection refused\)$"):
        Client(url).submit(pair("blue"))
    with unanswered(listening=True) as url:
        assert not Client(url, timeout=0.05).healthy()
        with pytest.raises(Unreachable, match=r"timed out\); the change may have been made"):
            Client(url, timeout=0.05).submit(pair("blue"))


def test_urls_are_read_as_people_write_them():
    addresses = parse_addresses("127.0.0.1:81, HTTPS://Localhost/,http://[::1]:82,http://127.0.0.1:81/,")
    assert list(map(str, addresses)) == ["http://127.0.0.1:81", "https://localhost:443", "http://[::1]:82"]


@pytest.mark.parametrize(
    "url", [",", "ftp://a", "http://", "a:0", "a:99999", "a:x", "a b", "a/?q=1", "http://[::1", "a..b", "u:secret@a"]
)
def test_a_bad_url_is_refused(url):
    with pytest.raises(InputError, match="URL") as refusal:
        parse_addresses(url)
    assert "secret" not in str(refusal.value)


def test_the_client_and_the_command_line_load_nothing_heavy():
    code = "import sys, ryu_vne.cli.main; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    heavy = {"eventlet", "flask", "mininet", "networkx", "numpy", "os_ken", "pydantic", "ryu", "sqlalchemy", "yaml"}
    assert "typer" in loaded and not heavy.intersection(loaded)
