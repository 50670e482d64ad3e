"""Take one network from what it is to what it should be: make, store, then break. All or nothing."""

from ryu_vne.model.event import Event
from ryu_vne.model.network import Network, NetworkKey
from ryu_vne.service.bookings import Footprint
from ryu_vne.service.errors import NotLeader, Unavailable
from ryu_vne.service.journal import DEPOSED
from ryu_vne.service.reconciler import SwitchFailed, Tables
from ryu_vne.service.state import State
from ryu_vne.store import Batch

# Frames already on the old path get this long to leave it.
DRAIN_SECONDS = 0.2
AVOID_SECONDS = 60.0


def transition(state: State, key: NetworkKey, new: Network | None, event: Event, *, urgent: bool = False) -> None:
    """The caller holds the network's turn and has not waited since it found `new` to fit.

    The store is written after the switches confirm, so it never holds half a network: after a crash, rules that
    were never stored are strays, and the reconciler removes them. An `urgent` change stands even if the write fails.
    """
    old = state.networks.get(key)
    old_rules, new_rules = state.rules(old, unlike=new), state.rules(new, unlike=old)
    before, after = state.bookings.held(key), Footprint.of(new)
    state.bookings.hold(key, before | after)
    try:
        _make(state, new_rules)
        if urgent and new:
            state.journal.write_later(new, event)
        else:
            state.journal.write(Batch({key: new}, events=[event]))
    except Exception:
        state.reconciler.restore(old_rules)
        _let_frames_leave(state, new_rules, old_rules)
        state.reconciler.retire(new_rules, old_rules)
        state.bookings.hold(key, before)
        state.capacity_changed()
        raise
    if new:
        state.networks[key] = new
        state.fresh.add(key)
    else:
        del state.networks[key]
    _let_frames_leave(state, old_rules, new_rules)
    if urgent:
        # Only now, so that one write serves a whole burst of repairs and delays none of them.
        state.journal.flush()
    state.reconciler.retire(old_rules, new_rules)
    state.bookings.hold(key, after)
    state.capacity_changed()


def _make(state: State, rules: Tables) -> None:
    try:
        state.reconciler.install(rules)
    except SwitchFailed as failure:
        if not state.journal.leads:
            raise NotLeader(DEPOSED) from None
        state.troubled[failure.dpid] = state.runtime.monotonic() + AVOID_SECONDS
        raise Unavailable(f"switch {state.topology.name(failure.dpid)} {failure}; the change was rolled back") from None


def _let_frames_leave(state: State, rules: Tables, keep: Tables) -> None:
    if keep and any(table.keys() - keep.get(dpid, {}).keys() for dpid, table in rules.items()):
        state.runtime.sleep(DRAIN_SECONDS)
