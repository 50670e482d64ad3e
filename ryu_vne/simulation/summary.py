"""A sweep's runs averaged over seeds, with confidence intervals."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev
from typing import Any

from scipy.special import stdtrit

from ryu_vne.simulation.metrics import Metrics
from ryu_vne.simulation.sweep import Run

MEASURES = (
    "acceptance",
    "revenue",
    "cost",
    "revenue_to_cost",
    "node_utilisation",
    "link_utilisation",
    "backtrack_free",
    "mean_ms",
    "p99_ms",
)


def estimate(samples: Sequence[float]) -> tuple[float | None, float | None]:
    """The mean, and half the width of its 95% confidence interval (Student's t), where there are samples enough.

    >>> estimate([1, 2, 3])
    (2.0, 2.484138)
    """
    count = len(samples)
    mean = round(fmean(samples), 6) if count else None
    return mean, round(float(stdtrit(count - 1, 0.975)) * stdev(samples) / math.sqrt(count), 6) if count > 1 else None


def summarise(results: Mapping[Run, Metrics]) -> list[dict[str, Any]]:
    """A row for each algorithm and gap: the mean of each measure, and its margin under the name MEASURE_ci95."""
    groups = defaultdict(list)
    for run, metrics in results.items():
        groups[run.algorithm, run.gap].append(metrics)
    rows = []
    for (algorithm, gap), group in groups.items():
        row: dict[str, Any] = {"algorithm": algorithm, "gap": gap, "seeds": len(group)}
        for measure in MEASURES:
            samples = [value for metrics in group if (value := getattr(metrics, measure)) is not None]
            row[measure], row[f"{measure}_ci95"] = estimate(samples)
        rows.append(row)
    return rows
