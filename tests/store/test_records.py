"""What both databases must do alike."""

from dataclasses import replace

import pytest

from ryu_vne.model import Request, VirtualNode
from ryu_vne.model.event import TENANT_CREATED, Event
from ryu_vne.model.network import Network, Port
from ryu_vne.model.tenant import Quota, Tenant
from ryu_vne.store import Batch, Stored, StoreError, StoreUnusable
from ryu_vne.store.records import MAX_EVENTS
from tests.support.states import contents, run_sql, with_format

LARGEST_DPID = 2**64 - 1


def network(name, tenant="acme"):
    return Network(tenant, Request(name, (VirtualNode("a", 1500),)), {"a": LARGEST_DPID}, (), "bird", 0.25, 1.8e9)


def event(detail="", tenant=None, kind="created"):
    return Event(1_800_000_000.123456, "operator", kind, detail, tenant)


def test_a_new_store_is_empty(location, leading):
    store = leading(location)
    assert store.load() == Stored([], [], set())
    assert store.events(None, None, 10) == []


def test_what_is_written_is_there_after_reopening(location, leading):
    blue, other = network("blue'); DROP TABLE vne_networks; -- 网"), network("blue", "zenith")
    acme, cable = Tenant("acme", "hash", Quota(1, None, 3)), (Port(1, 2), Port(LARGEST_DPID, 4))
    store = leading(location)
    store.write(Batch({blue.key: blue, other.key: other}, {"acme": acme}, {cable: True, 7: True}, [event("100%")]))
    store.close()
    assert contents(location) == ({blue.key: blue, other.key: other}, {acme}, {cable, 7}, [(1, event("100%"))])


def test_changes_and_deletions_touch_only_their_own_rows(location, leading):
    blue, red, theirs = network("blue"), network("red"), network("red", "zenith")
    tenants = {name: Tenant(name, "hash") for name in ("acme", "zenith")}
    store = leading(location)
    store.write(Batch({each.key: each for each in (blue, red, theirs)}, tenants, {1: True, 2: True}))
    renewed = replace(blue, expires=2e9)
    store.write(Batch({blue.key: renewed, red.key: None}, {"acme": None}, {1: False, 2: True}))
    assert contents(location) == ({blue.key: renewed, theirs.key: theirs}, {tenants["zenith"]}, {2}, [])


def test_a_batch_that_fails_at_its_end_stores_nothing(location, leading):
    store = leading(with_format(location))
    before = contents(location)
    with pytest.raises(StoreError, match=r"(?i)not.null"):
        store.write(Batch({("acme", "protected"): None}, {"acme": None}, events=[event(detail=None)]))
    assert contents(location) == before


def test_events_page_forwards_or_give_the_latest(location, leading):
    store = leading(location)
    store.write(Batch(events=[event(str(number), "acme" if number % 2 else None) for number in range(1, 11)]))

    def numbers(*query):
        return [number for number, _ in store.events(*query)]

    assert numbers(None, None, 3) == [8, 9, 10]
    assert numbers(None, 2, 3) == [3, 4, 5]
    assert numbers("acme", None, 2) == [7, 9]
    assert numbers("acme", 3, 100) == [5, 7, 9]
    assert numbers(None, 10**30, 3) == []


def test_a_reused_tenant_name_inherits_no_events(location, leading):
    store = leading(location)
    born = event(tenant="acme", kind=TENANT_CREATED)
    store.write(Batch(events=[born, event("theirs", "acme"), born, event("ours", "acme")]))
    assert store.events("acme", 0, 10) == [(3, born), (4, event("ours", "acme"))]


def test_the_event_log_is_bounded_and_its_numbers_keep_rising(location, leading):
    store = leading(location)
    store.write(Batch(events=[event()] * (MAX_EVENTS - 1)))
    store.write(Batch(events=[event()] * 3))
    assert [number for number, _ in store.events(None, 0, 2 * MAX_EVENTS)] == list(range(3, MAX_EVENTS + 3))


def test_one_tenants_events_push_out_only_its_own(location, leading):
    store, kept = leading(location), [event("quiet's", "quiet"), event("nobody's")]
    store.write(Batch(events=kept))
    for _ in range(2):
        store.write(Batch(events=[event("refused", "noisy")] * (MAX_EVENTS - 1)))
    events = [each for _, each in store.events(None, 0, 3 * MAX_EVENTS)]
    assert (events[:2], len(events)) == (kept, MAX_EVENTS + 2)


@pytest.mark.parametrize("text", ["a\0b", "a\ud800b"])
def test_text_that_a_database_cannot_hold_does_not_fail_a_write(location, leading, text):
    store = leading(location)
    store.write(Batch(events=[event(text, text)]))
    assert store.events(text, None, 1) == [(1, event("a\ufffdb", "a\ufffdb"))]


@pytest.mark.parametrize(
    ("damage", "place"),
    [
        ("UPDATE vne_networks SET body = '{' WHERE name = 'leased'", "network leased of operator"),
        ("UPDATE vne_tenants SET body = '[]' WHERE name = 'zenith'", "tenant zenith"),
        ("INSERT INTO vne_drains VALUES ('s1')", "drain s1"),
    ],
)
def test_a_damaged_row_is_named_and_never_skipped(location, leading, damage, place):
    run_sql(with_format(location), damage)
    with pytest.raises(StoreUnusable, match=f"is corrupt at {place}: .*restore a backup"):
        leading(location).load()
