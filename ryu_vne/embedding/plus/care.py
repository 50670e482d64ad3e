"""Care for later requests: among hosts that cost the same, which to spend."""

import os
from ryu_vne.embedding.plus.problem import Problem

P = {k[2:]: float(v) for k, v in os.environ.items() if k.startswith("T_")}


def host_penalties(problem: Problem, around: list[int]) -> list[list[float]]:
    """For each virtual node, a penalty by host, in the units of excess."""
    ledger, request = problem.ledger, problem.request
    unit = sum(wire.weight for wire in problem.wires) / len(problem.wires) if problem.wires else 1.0
    mean_around = sum(around) / len(around) + 1
    mean_cpu = sum(max(c, 0) for c in ledger.free_cpu) / len(around) + 1
    a, b, c, d = P.get("a", 0.3) * unit, P.get("b", 0.1) * unit, P.get("c", 0) * unit, P.get("d", 0) * unit
    e = P.get("e", 0) * unit
    out = []
    for node, wires in zip(request.nodes, problem.wires_at):
        need = sum(wire.bandwidth for wire, _ in wires)
        cpu = node.cpu
        out.append(
            [
                a * need / (bw + 1)
                + b * cpu / (abs(free) + 1)
                + c * free / mean_cpu
                + d * bw / mean_around
                + e * cpu / (abs(free) + 1) * bw / mean_around
                for bw, free in zip(around, ledger.free_cpu)
            ]
        )
    return out
