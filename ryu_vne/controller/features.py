"""What a switch can do, from what it says of itself. Where it says nothing, it is taken to be able."""

from collections.abc import Iterator
from struct import unpack_from
from typing import NamedTuple

from ryu_vne.controller.decoding import decoded, records
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import Answer, Session
from ryu_vne.inventory.switch import SwitchInfo
from ryu_vne.model.lan import MOST_TABLES

# A table's property, and an entry in it.
Ability = tuple[int, int]

_ALL_METADATA = 2**64 - 1
_PROPERTIES_AT = 64
# The reference switch, ofsoftswitch13, ORs the types' own numbers together in place of their bits.
_REFERENCE_BANDS, _REFERENCE_GROUPS = ofp.OFPMBT_DROP, ofp.OFPGT_SELECT | ofp.OFPGT_INDIRECT | ofp.OFPGT_FF


def _needs(kind: int, prefix: str, names: str) -> dict[Ability, str]:
    what = {ofp.OFPTFPT_MATCH: "a match on ", ofp.OFPTFPT_APPLY_SETFIELD: "setting "}.get(kind, "")
    return {(kind, getattr(ofp, prefix + name)): what + name.lower() for name in names.split()}


def _all_of(*, matches: str = "", instructions: str = "", actions: str = "", sets: str = "") -> dict[Ability, str]:
    return (
        _needs(ofp.OFPTFPT_MATCH, "OFPXMT_OFB_", matches)
        | _needs(ofp.OFPTFPT_INSTRUCTIONS, "OFPIT_", instructions)
        | _needs(ofp.OFPTFPT_APPLY_ACTIONS, "OFPAT_", actions)
        | _needs(ofp.OFPTFPT_APPLY_SETFIELD, "OFPXMT_OFB_", sets)
    )


_SWAPPING = _all_of(matches="IN_PORT VLAN_VID", instructions="APPLY_ACTIONS", actions="OUTPUT", sets="VLAN_VID")
_PUSHING = _all_of(actions="PUSH_VLAN POP_VLAN")
_METERING = _all_of(instructions="METER")
_GROUPING = _all_of(actions="GROUP")
_ADMITTING = _all_of(matches="VLAN_PCP", instructions="WRITE_METADATA GOTO_TABLE", sets="VLAN_PCP")
_SWITCHING = _SWAPPING | _METERING | _all_of(matches="METADATA ETH_DST ETH_SRC", sets="VLAN_PCP")


class TableFeatures(NamedTuple):
    """`listed` has the entries of each property that the switch gave."""

    number: int
    entries: int
    metadata: int
    listed: dict[int, set[int]]

    def lacks(self, needs: dict[Ability, str]) -> list[str]:
        return [name for (kind, entry), name in needs.items() if entry not in self.listed.get(kind, {entry})]


def describe(session: Session) -> SwitchInfo:
    """Also tells the session which flags this switch's meters take."""
    datapath = session.datapath
    meters, meter_list, groups, group_list, tables = session.ask(
        [
            parser.OFPMeterFeaturesStatsRequest(datapath),
            parser.OFPMeterConfigStatsRequest(datapath, meter_id=1),
            parser.OFPGroupFeaturesStatsRequest(datapath),
            parser.OFPGroupDescStatsRequest(datapath),
            parser.OFPTableFeaturesStatsRequest(datapath),
        ]
    )()
    max_meter, flags = next(decoded(meters, _meter_features), (0, 0))
    max_groups = next(decoded(groups, _failover_groups), 0)
    by_number = {table.number: table for table in decoded(tables, _table_features)}
    first = by_number.get(0, TableFeatures(0, 0, _ALL_METADATA, {}))
    # What cannot be listed cannot be audited, or taken over after a restart.
    max_meter *= not (_is_unsupported(meter_list) or first.lacks(_METERING))
    max_groups *= not (group_list.error or first.lacks(_GROUPING))
    session.meter_flags = ofp.OFPMF_KBPS | flags & (ofp.OFPMF_BURST | ofp.OFPMF_STATS)
    return SwitchInfo(
        session.ports(),
        max_meter,
        max_groups,
        _lan_tables(by_number, datapath.vne_features.n_tables),
        first.entries or None,
        not first.lacks(_SWAPPING),
        not first.lacks(_PUSHING),
        tuple(_lacks(first, flags if max_meter else None)),
    )


def _lacks(first: TableFeatures, meter_flags: int | None) -> Iterator[str]:
    for needs, result in ((_SWAPPING, "carries no network"), (_PUSHING, "hosts no untagged node")):
        if missing := first.lacks(needs):
            yield f"lacks {' and '.join(missing)} in its first table, so it {result}"
    if meter_flags is not None and not meter_flags & ofp.OFPMF_BURST:
        yield "chooses its meters' bursts itself, so TCP may get less than its rate, or neighbours lose frames"
    if meter_flags is not None and not meter_flags & ofp.OFPMF_STATS:
        yield "has no meter counters, so traffic is not shown, and changing a link gives its tenant a fresh burst"


def _lan_tables(by_number: dict[int, TableFeatures], count: int) -> int:
    if not any(table.listed for table in by_number.values()):
        return count
    for number in range(min(count, MOST_TABLES)):
        table = by_number.get(number)
        if not table or table.lacks(_SWITCHING if number else _ADMITTING) or table.metadata != _ALL_METADATA:
            return number
        if number and not by_number[number - 1].listed.get(ofp.OFPTFPT_NEXT_TABLES, {number}) >= {number}:
            return number
    return count


def _is_unsupported(answer: Answer) -> bool:
    return answer.error is not None and "UNKNOWN_METER" not in answer.error


def _meter_features(body: bytes) -> Iterator[tuple[int, int]]:
    most, bands, flags = unpack_from("!III", body)
    drops = bands >> ofp.OFPMBT_DROP & 1 or bands == _REFERENCE_BANDS
    yield min(most, ofp.OFPM_MAX) if drops and flags & ofp.OFPMF_KBPS else 0, flags


def _failover_groups(body: bytes) -> Iterator[int]:
    types, most = unpack_from("!I16xI", body)
    if types >> ofp.OFPGT_FF & 1:
        yield most or ofp.OFPG_MAX
    elif types == _REFERENCE_GROUPS:
        # By the specification this means two other types, and then `most` is 0.
        yield most


def _table_features(body: bytes) -> Iterator[TableFeatures]:
    for start, end in records(body, 0, len(body), length_at=0):
        number, matched, written, entries = unpack_from("!2xB37xQQ4xI", body, start)
        if number < MOST_TABLES:
            # The first table only writes metadata.
            metadata = written & (matched if number else _ALL_METADATA)
            yield TableFeatures(number, entries, metadata, dict(_properties(body, start + _PROPERTIES_AT, end)))


def _properties(body: bytes, start: int, end: int) -> Iterator[tuple[int, set[int]]]:
    while start < end:
        kind, length = unpack_from("!HH", body, start)
        content = body[start + 4 : start + length]
        if kind == ofp.OFPTFPT_NEXT_TABLES:
            yield kind, set(content)
        elif kind in (ofp.OFPTFPT_INSTRUCTIONS, ofp.OFPTFPT_APPLY_ACTIONS):
            yield kind, set(_ids(content))
        elif kind in (ofp.OFPTFPT_MATCH, ofp.OFPTFPT_APPLY_SETFIELD):
            yield kind, set(_fields(content))
        start += (max(length, 4) + 7) // 8 * 8


def _ids(content: bytes) -> Iterator[int]:
    offset = 0
    while offset + 4 <= len(content):
        kind, length = unpack_from("!HH", content, offset)
        yield kind
        offset += max(length, 4)


def _fields(content: bytes) -> Iterator[int]:
    offset = 0
    while offset + 4 <= len(content):
        family, field = unpack_from("!HB", content, offset)
        if family == ofp.OFPXMC_OPENFLOW_BASIC:
            yield field >> 1
        offset += 8 if family == ofp.OFPXMC_EXPERIMENTER else 4
