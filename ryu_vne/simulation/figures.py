"""The paper's Figures 3 to 6, and revenue, from a sweep's summary."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from ryu_vne.embedding import algorithm_names
from ryu_vne.formats.saving import save

Rows = Sequence[Mapping[str, Any]]

# For each file, the measure and title of each of its panels.
FIGURES = {
    "figure3-acceptance.png": {"acceptance": "Acceptance rate"},
    "figure4-backtrack-free.png": {"backtrack_free": "Backtrack-free share of accepted requests"},
    "figure5-revenue-to-cost.png": {"revenue_to_cost": "Revenue / cost"},
    "figure6-utilisation.png": {"node_utilisation": "Node utilisation", "link_utilisation": "Link utilisation"},
    "revenue.png": {"revenue": "Revenue"},
}
_SHARES = {"acceptance", "backtrack_free", "node_utilisation", "link_utilisation"}
# Okabe and Ito's colours stay apart for colour-blind readers, and the markers do in print.
_COLOURS = ("#0072B2", "#D55E00", "#666666", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "osv^DPX*"


def draw_figures(rows: Rows, folder: Path) -> None:
    for name, panels in FIGURES.items():
        figure = Figure(figsize=(3 + 3.5 * len(panels), 4), layout="constrained")
        for place, (measure, title) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(1, len(panels), place, title=title)
            _draw_panel(axes, rows, measure)
        if axes.containers:
            figure.legend(handles=axes.containers, loc="outside right upper", frameon=False)
        seeds = rows[0]["seeds"]
        caption = f"Means of {seeds} seeds, with 95% confidence intervals" if seeds > 1 else "One seed"
        figure.supxlabel(caption, fontsize="small", color="#555555")
        picture = BytesIO()
        figure.savefig(picture, format="png", dpi=110)
        save(picture.getvalue(), folder / name)


def _draw_panel(axes: Axes, rows: Rows, measure: str) -> None:
    measured = [row for row in rows if row[measure] is not None]
    algorithms = list(dict.fromkeys(row["algorithm"] for row in measured))
    gaps = sorted({row["gap"] for row in rows})
    for place, algorithm in enumerate(algorithms):
        own = [row for row in measured if row["algorithm"] == algorithm]
        # A little to the side, so that the intervals do not hide each other.
        shift = (place - (len(algorithms) - 1) / 2) * 0.008 * (gaps[-1] - gaps[0])
        style = algorithm_names().index(algorithm)
        axes.errorbar(
            [row["gap"] + shift for row in own],
            [row[measure] for row in own],
            [row[f"{measure}_ci95"] or 0 for row in own],
            label=algorithm.replace("$", r"\$"),
            color=_COLOURS[style % len(_COLOURS)],
            marker=_MARKERS[style % len(_MARKERS)],
            markersize=5,
            elinewidth=0.9,
            capsize=2,
        )
    if not measured:
        axes.text(0.5, 0.5, "No run measured this", ha="center", transform=axes.transAxes)
    axes.set_xticks(gaps, [f"{gap:g}" for gap in gaps])
    axes.set_xlabel("Mean gap between arrivals (smaller is heavier load)")
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    if measure in _SHARES:
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.02))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
