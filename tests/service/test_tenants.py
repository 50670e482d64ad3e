import pytest

from ryu_vne.model import InputError
from ryu_vne.model.tenant import Quota
from ryu_vne.service.errors import Conflict, NotFound, OverQuota
from tests.support.world import pair


def create(world, name, **quota):
    return world.service.tenants.create(name, Quota(**quota), actor="operator")["token"]


def test_tokens_survive_a_restart_are_stored_hashed_and_rotate(world):
    token = create(world, "acme")
    world.restart()
    assert world.service.tenants.authenticate(token) == "acme"
    assert not any(token.encode() in path.read_bytes() for path in world.state_file.parent.iterdir())
    fresh = world.service.tenants.rotate("acme", actor="operator")["token"]
    assert [world.service.tenants.authenticate(t) for t in (token, fresh, "", "\ud800")] == [None, "acme", None, None]


@pytest.mark.parametrize(("name", "error"), [("operator", Conflict), ("a/b", InputError), ("a\n", InputError)])
def test_names_that_no_tenant_may_have(world, name, error):
    with pytest.raises(error):
        create(world, name)


@pytest.mark.parametrize(("kind", "limit"), [("cpu", 3000), ("bandwidth", 19_999), ("networks", 1)])
def test_each_quota_holds(world, kind, limit):
    create(world, "acme", **{kind: limit})
    world.submit(pair("one"), "acme")
    with pytest.raises(OverQuota, match=f"over the {kind} quota"):
        world.submit(pair("two"), "acme")
    world.apply(pair("one", bandwidth=19), "acme")
    world.delete("one", "acme")
    world.submit(pair("two"), "acme")


def test_a_tenant_over_a_lowered_quota_may_shrink_but_not_grow(world):
    create(world, "acme")
    world.submit(pair("one", bandwidth=50), "acme")
    world.service.tenants.set_quota("acme", Quota(bandwidth=10_000), actor="operator")
    world.apply(pair("one", bandwidth=40), "acme")
    with pytest.raises(OverQuota, match="would make 41 Mbit/s, and the quota is 10"):
        world.apply(pair("one", bandwidth=41), "acme")


def test_a_removed_tenant_leaves_nothing_to_the_next_of_its_name(world):
    token = create(world, "acme")
    world.submit(pair("secret"), "acme")
    with pytest.raises(Conflict, match="still has networks"):
        world.service.tenants.remove("acme", actor="operator")
    world.service.tenants.remove("acme", actor="operator", force=True)
    assert (world.leftovers(), world.service.tenants.authenticate(token)) == ([], None)
    with pytest.raises(NotFound):
        world.submit(pair("late"), "acme")
    create(world, "acme")
    assert [event["kind"] for event in world.service.journal.events("acme")] == ["tenant-created"]
