"""The order in which virtual nodes are placed, and what each step has to look at."""

from dataclasses import dataclass

from ryu_vne.embedding.plus.problem import Problem
from ryu_vne.embedding.plus.wire import Wire

# The share of a node's unrouted bandwidth that is guessed to take an extra hop if the node has one best host left.
_CAUTION = 0.25


@dataclass(frozen=True, slots=True)
class Step:
    """Placing `node`: its wires `back` to nodes placed before, and `ahead` to nodes that come later.

    `stakes` has an item for every later node: what it is guessed to cost if it is left no choice of hosts.
    """

    node: int
    back: list[Wire]
    ahead: dict[int, list[Wire]]
    stakes: dict[int, float]


def plan(problem: Problem, turn: int = 0, caution: float = _CAUTION) -> list[Step]:
    """Pinned nodes first, then always the node with the most bandwidth to those already placed.

    With no pins it begins with the node that is hardest to place; on each further `turn`, with the next hardest.
    """
    wires_at, sizes = problem.wires_at, [domain.bit_count() for domain in problem.domains]
    total = [sum([wire.weight for wire, _ in wires]) for wires in wires_at]
    pull = [0] * len(sizes)
    later = sorted(range(len(sizes)), key=lambda node: (-total[node] / sizes[node] ** 0.5, sizes[node]))
    later.insert(0, later.pop(turn % len(later)))
    pinned = [node for node in reversed(later) if sizes[node] == 1]
    steps, placed = [], set()
    while later:
        node = pinned.pop() if pinned else max(later, key=pull.__getitem__)
        later.remove(node)
        placed.add(node)
        back, ahead = [], dict[int, list[Wire]]()
        for wire, other in wires_at[node]:
            if other in placed:
                back.append(wire)
            else:
                ahead.setdefault(other, []).append(wire)
                pull[other] += wire.weight
        steps.append(Step(node, back, ahead, {other: caution * (total[other] - pull[other]) for other in later}))
    return steps
