"""The difference between wanted and present rules, in an order that is safe to apply."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from ryu_vne.dataplane.rules import ANY_BURST, Flow, Meter, Rule, Table

# How far a switch may round a meter: its rate by this much in kbit/s or by this share, and its burst by this factor.
RATE_STEP, RATE_TOLERANCE, BURST_FACTOR = 64, 0.05, 2


class Change(NamedTuple):
    command: Literal["add", "modify", "delete"]
    rule: Rule

    @property
    def stage(self) -> int:
        """Nothing may point at what is not there: meters and groups, then flows, then ingress; deletes in reverse."""
        depth = 1 + self.rule.is_ingress if isinstance(self.rule, Flow) else 0
        return 5 - depth if self.command == "delete" else depth

    @property
    def is_foreign(self) -> bool:
        """Whether it is about a flow with our cookie and a match that we do not know."""
        return isinstance(self.rule, Flow) and bool(self.rule.match.foreign)

    @property
    def is_ingress(self) -> bool:
        return isinstance(self.rule, Flow) and self.rule.is_ingress


def is_rate_near(wanted: Meter, present: Meter) -> bool:
    return abs(present.rate - wanted.rate) <= max(RATE_STEP, wanted.rate * RATE_TOLERANCE) and present.rate > 0


def is_rounded(wanted: Rule, present: Rule | None) -> bool:
    """Whether a switch may hold `present` for having been given `wanted`: hardware has steps of rate and burst."""
    if not (isinstance(wanted, Meter) and isinstance(present, Meter) and is_rate_near(wanted, present)):
        return False
    is_rescaled = (
        abs(present.burst - wanted.burst * present.rate / wanted.rate) <= 1 < abs(present.burst - wanted.burst)
    )
    # We wrote this one ourselves, for a change in rate that a crash then undid.
    if wanted.rate != present.rate and is_rescaled:
        return False
    return present.burst == ANY_BURST or wanted.burst / BURST_FACTOR <= present.burst <= wanted.burst * BURST_FACTOR


def additions(wanted: Table, present: Table) -> list[Change]:
    return [
        Change("modify" if key in present else "add", rule) for key, rule in wanted.items() if present.get(key) != rule
    ]


def removals(wanted: Table, present: Table) -> list[Change]:
    return [Change("delete", rule) for key, rule in present.items() if key not in wanted]


def in_order(changes: Iterable[Change]) -> list[Change]:
    return sorted(changes, key=lambda change: change.stage)


def difference(wanted: Table, present: Table) -> list[Change]:
    return in_order(additions(wanted, present) + removals(wanted, present))
