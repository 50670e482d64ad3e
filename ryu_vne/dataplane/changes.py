"""The difference between wanted and present rules, in an order that is safe to apply."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from ryu_vne.dataplane.rules import Flow, Rule, Table


class Change(NamedTuple):
    command: Literal["add", "modify", "delete"]
    rule: Rule

    @property
    def stage(self) -> int:
        """Nothing may point at what is not there: meters and groups, then flows, then ingress; deletes in reverse."""
        depth = 1 + self.rule.is_ingress if isinstance(self.rule, Flow) else 0
        return 5 - depth if self.command == "delete" else depth

    @property
    def is_ingress(self) -> bool:
        return isinstance(self.rule, Flow) and self.rule.is_ingress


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
