"""Files that list each link from both ends: pairing the arcs, and counting the links that they will make."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from ryu_vne.formats.native.schema import at_entry
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_bandwidth, read_delay
from ryu_vne.formats.text.messages import Notify, within
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model.words import counted

Ends = tuple[Hashable, Hashable]


def require_few_links(ends: Iterable[Ends], *, directed: bool | None) -> None:
    """Refuses too many links from their ends alone, which is many times quicker than reading them.

    `directed` is None for a list that is directed only if it has every link from both ends.
    """
    arcs = _counted(ends)
    links = arcs.total()
    if links > limits.SUBSTRATE_LINKS and (_mirrored(arcs) if directed is None else directed):
        links -= sum(min(count, arcs[b, a]) for (a, b), count in arcs.items() if (b, a) in arcs) // 2
    limits.require_at_most(links, limits.SUBSTRATE_LINKS, "links")


def require_few_links_in(text: str, mark: str, ends: str, *, directed: bool) -> None:
    """The same, for text in which each link matches `mark`, and `ends` captures its two ends."""
    arcs = limits.count_matches(mark, text, limits.SUBSTRATE_ARCS)
    limits.require_at_most(arcs, limits.SUBSTRATE_ARCS, "edges")
    if arcs > limits.SUBSTRATE_LINKS:
        found = re.findall(ends, text)
        if not directed:  # then a link counts even if its ends are written in some other way
            limits.require_at_most(arcs - sum(a == b for a, b in found), limits.SUBSTRATE_LINKS, "links")
        require_few_links(found, directed=directed)


def lists_both_directions(links: Iterable[Entry], notify: Notify) -> bool:
    """For a list that does not say: it has half as many links as rows if every row has its mirror image."""
    rows = _counted((link["source"], link["target"]) for link in links)
    if _mirrored(rows):
        notify("every link is listed in both directions, so each pair of rows was read as one link")
        return True
    if repeats := rows.total() - len({frozenset(ends) for ends in rows}):
        notify(f"read {counted(repeats, 'row')} with the same ends as an earlier one as parallel links")
    return False


def paired_arcs(arcs: Iterable[Entry], choose: Callable[..., Any], notify: Notify) -> list[Entry]:
    """Each arc and its reverse as one link. Where their bandwidths differ, `choose` picks the safe one."""
    links: list[Entry] = []
    waiting: defaultdict[tuple[str, str], deque[Entry]] = defaultdict(deque)
    uneven = 0
    for number, arc in enumerate(arcs, 1):
        if reverses := waiting[arc["target"], arc["source"]]:
            with at_entry("link", number, arc):
                uneven += _join(reverses.popleft(), arc, choose)
        else:
            waiting[arc["source"], arc["target"]].append(arc)
            links.append(arc)
    if uneven:
        taken = "smaller" if choose is min else "larger"
        notify(f"the two directions differ in bandwidth on {counted(uneven, 'link')}; took the {taken}")
    return links


def _counted(ends: Iterable[Ends]) -> Counter[Ends]:
    return Counter(pair for pair in ends if pair[0] != pair[1])


def _mirrored(arcs: Counter[Ends]) -> bool:
    return bool(arcs) and all(arcs.get((target, source)) == count for (source, target), count in arcs.items())


def _join(link: Entry, reverse: Entry, choose: Callable[..., Any]) -> bool:
    """Folds the reverse arc into the link; true if their bandwidths differ."""
    uneven = False
    readers: list[tuple[str, Callable[[object], Any], Callable[..., Any]]]
    readers = [("bandwidth", read_bandwidth, choose), ("delay", read_delay, max), ("max_delay", read_delay, min)]
    for key, read, pick in readers:
        with within(key):
            if typed := {read(arc[key]): arc[key] for arc in (link, reverse) if key in arc}:
                link[key] = typed[pick(typed)]
                uneven |= key == "bandwidth" and len(typed) > 1
    for here, there in (("source_port", "target_port"), ("target_port", "source_port")):
        if there in reverse:
            link.setdefault(here, reverse[there])
    return uneven
