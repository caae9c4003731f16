"""Labels for points of a chart, each set where it covers least."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from heatbalance.reports.pages.plotting import INK, MUTED

_DISTANCES = (5, 14, 26, 42, 60)
"""In points. From the second on, a label gets a leader."""
_DIRECTIONS = ((1, 0), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1), (0, 1), (0, -1))
_GAP = 1.5


class Callout(NamedTuple):
    text: str
    x: float
    y: float


def settle(axes: Any) -> None:
    """Fix the axes' place and limits, so that distances on the page can be measured."""
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    figure = axes.figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)


def _samples(axes: Any, line: Any) -> Any:
    """Points along a line, in pixels, close enough together that no label fits between."""
    points = axes.transData.transform(line.get_xydata())
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    at = np.linspace(0, along[-1], min(int(along[-1] / 3) + 2, 5000))
    return np.column_stack([np.interp(at, along, each) for each in points.T])


def place(
    axes: Any, callouts: Sequence[Callout], avoid: Sequence[Any], leaders: bool = False
) -> None:
    """Label the points, clear of each other, of text already there, and of the lines `avoid`.

    With `leaders`, each label keeps enough distance to get one.
    """
    from matplotlib.transforms import Bbox

    settle(axes)
    pixel, frame = axes.figure.dpi / 72, axes.get_window_extent()
    ink = np.concatenate([np.zeros((0, 2)), *(_samples(axes, line) for line in avoid)])
    taken = [each.get_window_extent() for each in (*axes.texts, axes.get_legend()) if each]

    def cost(box: Any, anchor: Any) -> float:
        inside = frame.contains(box.x0, box.y0) and frame.contains(box.x1, box.y1)
        covered = int(box.count_contains(ink))
        leader = np.linspace(anchor, np.clip(anchor, box.min, box.max), 8)
        crossed = sum(other.count_contains(leader) > 0 for other in taken)
        clashes = 2 * (not inside) + int(box.count_overlaps(taken))
        return float(1000 * clashes + 30 * crossed + 50 * bool(covered) + covered)

    for callout in callouts:
        anchor = axes.transData.transform(callout[1:])
        if not frame.contains(*anchor):
            continue
        look = {"size": 7.5, "color": INK, "ha": "center", "va": "center"}
        probe = axes.text(0, 0, callout.text, **look)
        half = probe.get_window_extent().size / 2 + _GAP * pixel
        probe.remove()
        options = []
        for distance, direction in product(_DISTANCES[leaders:], np.array(_DIRECTIONS)):
            shift = direction * (half + distance * pixel / np.hypot(*direction))
            box = Bbox([anchor + shift - half, anchor + shift + half])
            options.append((cost(box, anchor) + distance, distance, shift, box))
        _, distance, shift, box = min(options, key=lambda option: option[0])
        taken.append(box)
        leader = {"arrowstyle": "-", "color": MUTED, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
        axes.annotate(
            callout.text,
            callout[1:],
            shift / pixel,
            textcoords="offset points",
            arrowprops=leader if distance > _DISTANCES[0] else None,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85},
            zorder=6,
            in_layout=False,
            **look,
        )
