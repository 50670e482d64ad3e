"""bird-split: bird-plus, and where that finds nothing, bird-plus on the request with its links cut into strands."""

import math
from collections import Counter
from dataclasses import replace
from itertools import islice

from ryu_vne.embedding import reasons
from ryu_vne.embedding.algorithm import Options, Outcome, declare
from ryu_vne.embedding.paths import find_path
from ryu_vne.embedding.plus.bird_plus import bird_plus
from ryu_vne.embedding.plus.search import load_kernels
from ryu_vne.model import Embedding, Ledger, Path, Request, Usage, VirtualLink

# Into how many strands the widest link is cut, at each try. Finer strands fit more, and take longer.
_STRANDS = (4, 12)


@declare(max_delay=True, protected=True, splits=True, prepare=load_kernels)
def bird_split(ledger: Ledger, request: Request, options: Options) -> Outcome:
    """A link is split only if no one path has room for it beside the others. A protected link never is."""
    options = replace(options, time_limit=options.time_limit / (1 + len(_STRANDS)))
    outcome = bird_plus(ledger, request, options)
    widest = max((link.bandwidth for link in request.links), default=0)
    if outcome.embedding or request.protected or not widest or reasons.no_hosts(ledger, request):
        return outcome
    for count in _STRANDS:
        strands = [_cut(link, widest / count) for link in request.links]
        outcome = bird_plus(ledger, replace(request, links=tuple(strand for cut in strands for strand in cut)), options)
        if outcome.embedding:
            laid = (path for (path,) in outcome.embedding.paths)
            paths = [_merged(list(islice(laid, len(cut)))) for cut in strands]
            return Outcome(_rejoined(ledger, request, Embedding(outcome.embedding.nodes, tuple(paths))))
    # What is impossible for these strands may be possible for others.
    cause = str(outcome.reason).removeprefix("impossible: ").removeprefix("no embedding found: ")
    return Outcome(reason=f"no embedding found, even with links cut into up to {_STRANDS[-1]} strands: {cause}")


def _cut(link: VirtualLink, most: float) -> list[VirtualLink]:
    count = max(min(math.ceil(link.bandwidth / most), link.bandwidth), 1)
    return [replace(link, bandwidth=(link.bandwidth + strand) // count) for strand in range(count)]


def _merged(strands: list[Path]) -> tuple[Path, ...]:
    """Strands that take the same way are one path."""
    ways = Counter[tuple[tuple[str, ...], tuple[str, ...]]]()
    for path in strands:
        ways[path.nodes, path.links] += path.bandwidth
    return tuple(Path(nodes, links, bandwidth) for (nodes, links), bandwidth in ways.items())


def _rejoined(ledger: Ledger, request: Request, embedding: Embedding) -> Embedding:
    """Put split links back on one path, for as long as any finds one."""
    paths, rest, before = list(embedding.paths), ledger.copy(), None
    rest.reserve(embedding.usage(request))
    while paths != before:
        before = paths[:]
        for index, link in enumerate(request.links):
            if len(paths[index]) > 1:
                rest.release(_usage(paths[index]))
                source, target = embedding.nodes[link.source], embedding.nodes[link.target]
                if whole := find_path(rest, source, target, link.bandwidth, link.max_delay):
                    paths[index] = (whole,)
                rest.reserve(_usage(paths[index]))
    return Embedding(embedding.nodes, tuple(paths))


def _usage(paths: tuple[Path, ...]) -> Usage:
    return Embedding({}, (paths,)).usage(Request("paths", (), ()))
