"""A result drawn on its substrate. Needs the research extra."""

import io
import textwrap
import warnings
from collections import Counter
from itertools import cycle
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from ryu_vne.drawing.layout import Point, layout
from ryu_vne.formats.saving import save
from ryu_vne.model import Embedding, Request, Result, Substrate
from ryu_vne.model.units import public

SUFFIXES = (".png", ".svg", ".pdf")

_COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#7b3294",
    "#8c510a",
    "#999900",
    "#e7298a",
)
_GREY, _INK = "#b8bec6", "#1f2933"
_MOST_LABELLED = 60
_LONGEST_LABEL = 24
_BEND = 0.09


def save_plot(substrate: Substrate, result: Result, path: Path) -> None:
    picture = io.BytesIO()
    # Names are text, never mathematics, whatever the user's own Matplotlib settings say.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        draw(substrate, result).savefig(picture, format=path.suffix[1:].lower(), dpi=130, bbox_inches="tight")
    save(picture.getvalue(), path)


def draw(substrate: Substrate, result: Result) -> Figure:
    figure = Figure(figsize=(11, 7.5))
    axes = figure.add_subplot()
    places = layout(substrate)
    hosted: dict[str, str] = {}
    for node, host in result.embedding.nodes.items() if result.embedding else ():
        hosted[host] = f"{hosted[host]}, {node}" if host in hosted else node
    _draw_links(axes, substrate, places)
    key = _draw_paths(axes, substrate, result.request, result.embedding, places) if result.embedding else []
    key += _draw_nodes(axes, substrate, places, hosted)
    _draw_labels(axes, places, hosted)
    if result.accepted:
        verdict = f"accepted by {result.algorithm}: cost {result.cost:,}, revenue {result.revenue:,}"
    else:
        verdict = f"rejected by {result.algorithm}: {result.reason}"
    axes.set_title(textwrap.fill(f"{result.request.name} {verdict}", 100, max_lines=4), color=_INK, pad=14)
    axes.legend(handles=key, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False, fontsize=9)
    axes.set_aspect("equal")
    axes.margins(0.07)
    axes.set_axis_off()
    return figure


def _draw_links(axes: Axes, substrate: Substrate, places: dict[str, Point]) -> None:
    widest = max((link.bandwidth for link in substrate.links), default=0) or 1
    crowded = len(substrate.links) > 4 * len(substrate.nodes)
    lines = LineCollection(
        [(places[link.source], places[link.target]) for link in substrate.links],
        linewidths=[(0.6 + 1.2 * link.bandwidth / widest) * (0.4 if crowded else 1) for link in substrate.links],
        colors=_GREY,
        alpha=0.5 if crowded else 1,
        zorder=1,
    )
    axes.add_collection(lines)


def _draw_paths(
    axes: Axes, substrate: Substrate, request: Request, embedding: Embedding, places: dict[str, Point]
) -> list[Line2D]:
    key = []
    drawn: Counter[tuple[str, ...]] = Counter()
    for number, (link, colour) in enumerate(zip(request.links, cycle(_COLOURS))):
        routes = [(path, "solid") for path in embedding.paths[number]]
        routes += [(path, "dashed") for path in embedding.backups[number : number + 1]]
        for path, style in routes:
            for hop in map(substrate.link, path.links):
                ends = tuple(sorted((hop.source, hop.target)))
                # Paths that share a hop bow out to either side of it, in turn.
                bend = min(1, _BEND * ((drawn[ends] + 1) // 2)) * (-1) ** drawn[ends]
                drawn[ends] += 1
                arc = FancyArrowPatch(
                    places[ends[0]], places[ends[1]], arrowstyle="-", connectionstyle=f"arc3,rad={bend}", zorder=2
                )
                arc.set(color=colour, linewidth=2.6, linestyle=style)
                axes.add_patch(arc)
        label = f"{public(link.bandwidth):,} Mbit/s: {_short(link.source)} to {_short(link.target)}"
        key.append(Line2D([], [], color=colour, linewidth=2.6, label=label))
    if len(key) > len(_COLOURS):  # colours repeat from here on, and would mislead
        key = [Line2D([], [], color=_COLOURS[0], linewidth=2.6, label=f"paths of {len(key)} virtual links")]
    if embedding.backups:
        key.append(Line2D([], [], color=_INK, linewidth=2, linestyle="dashed", label="backup path"))
    return key


def _draw_nodes(axes: Axes, substrate: Substrate, places: dict[str, Point], hosted: dict[str, str]) -> list[Line2D]:
    size = 9 if len(places) <= _MOST_LABELLED else 4
    located = any(node.position for node in substrate.nodes)
    transit = {node.id for node in substrate.nodes if node.access_ports == ()}
    strays = {node.id for node in substrate.nodes if located and not node.position} - transit
    kinds = (
        ("switch", places.keys() - transit - strays, "o", size, "white"),
        ("switch, transit only", transit, "s", size, "white"),
        ("switch, position unknown", strays, "D", size * 0.8, "white"),
        ("hosts a virtual node", hosted.keys(), "o", 13, _INK),
    )
    key = []
    for label, nodes, marker, width, fill in kinds:
        if nodes:
            xs, ys = zip(*(places[node] for node in sorted(nodes)), strict=True)
            key += axes.plot(xs, ys, marker, markersize=width, color=fill, markeredgecolor=_INK, label=label, zorder=3)
    return key


def _draw_labels(axes: Axes, places: dict[str, Point], hosted: dict[str, str]) -> None:
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
    for node, place in places.items():
        if node in hosted:
            text = f"{_short(hosted[node])} on {_short(node)}"
            label = axes.annotate(text, place, (0, 11), textcoords="offset points", weight="bold", zorder=5)
        elif len(places) <= _MOST_LABELLED:
            label = axes.annotate(_short(node), place, (0, 8), textcoords="offset points", fontsize=8, zorder=4)
        else:
            continue
        label.set(horizontalalignment="center", color=_INK, bbox=box)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
