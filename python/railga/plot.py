"""Plots of a result for notebooks. They need matplotlib, which the extra `plot` installs.

Each function draws on the `ax` given, or on a new figure, and returns the axes.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from railga import registry
from railga.engine.picture import Item, Picture
from railga.errors import Fault, InputError, shown
from railga.report.positions import bends, positions
from railga.result import AnyResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["convergence", "costs", "loads", "network"]

_BLUE, _RED = "#2b6cb0", "#d92d20"
_LINES = ("#f08c00", "#7b2cbf", "#0a9d6c", "#d6336c")
_MOST_LABELS = 30


def network(result: AnyResult, highlight: tuple[str, str] | None = None, *, ax: Axes | None = None) -> Axes:
    """The map, with bottlenecks in red. `highlight` is such as `("train", "T1")` or `("block", "B7")`."""
    ax, picture = _axes(ax, (8, 6)), _picture(result)
    at = positions(picture)
    heaviest = max((track.load for track in picture.tracks), default=0) or 1
    shapes = dict(zip((track.ends for track in picture.tracks), bends(result.instance, picture), strict=True))

    def along(yards: Sequence[str]) -> tuple[list[float], list[float]]:
        points = [at[yard] for yard in yards[:1]]
        for a, b in pairwise(yards):
            points += [*(shapes.get((a, b)) or shapes.get((b, a), [])[::-1]), at[b]]
        return [x for x, _ in points], [y for _, y in points]

    for track in picture.tracks:
        colour = _RED if track.bottleneck else _BLUE if track.load else "grey"
        width, alpha = 0.6 + 4 * (track.load / heaviest) ** 0.5, 0.25 + 0.75 * min(track.use, 1)
        ax.plot(*along(track.ends), color=colour, lw=width, alpha=alpha)
    for number, line in enumerate(_item(picture, *highlight).lines if highlight else ()):
        ax.plot(*along(line), color=_LINES[number % 4], lw=4)
    ax.scatter(
        [x for x, _ in at.values()],
        [y for _, y in at.values()],
        s=14,
        c=[_RED if place.bottleneck else "white" for place in picture.places],
        edgecolors="black",
        zorder=3,
    )
    for place in sorted(picture.places, key=lambda place: -place.weight)[:_MOST_LABELS]:
        ax.annotate(
            place.name or place.id,
            at[place.id],
            (4, 4),
            textcoords="offset points",
            fontsize=8,
            parse_math=False,
        )
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def loads(result: AnyResult, id: str, kind: str = "train", *, ax: Axes | None = None) -> Axes:
    """A train's load along its route, as a share of each limit that it has."""
    ax, item = _axes(ax, (8, 3)), _item(_picture(result), kind, id)
    for profile in (profile for profile in item.profiles if any(profile.limits)):
        pairs = zip(profile.amounts, profile.limits, strict=True)
        ax.stairs([100 * amount / limit if limit else 0 for amount, limit in pairs], lw=2, label=profile.name)
    ax.axhline(100, color=_RED, ls="--", label="limit")
    ax.set_xticks(range(len(item.labels)), item.labels, rotation=45, ha="right", parse_math=False)
    ax.set_title(f"{kind} {id}", parse_math=False)
    ax.set_ylabel("% of the limit")
    ax.legend(frameon=False)
    return ax


def costs(result: AnyResult, *, ax: Axes | None = None) -> Axes:
    """Cost by term."""
    ax = _axes(ax, (7, 3))
    terms = {
        name.replace("_", " "): value for name, value in result.objective.as_dict().items() if name != "total"
    }
    ax.bar_label(ax.barh(list(terms), list(terms.values()), color=_BLUE), fmt="{:,.0f}", padding=3)
    ax.invert_yaxis()
    ax.margins(x=0.15)
    return ax


def convergence(result: AnyResult, *, ax: Axes | None = None) -> Axes:
    """The best total over time, and the bound if there is one."""
    ax = _axes(ax, (7, 3))
    totals = [at.total or 0.0 for at in result.history]
    ax.step(
        [*(at.seconds for at in result.history), result.seconds],
        [*totals, totals[-1]],
        where="post",
        label="best",
    )
    if result.bound is not None:
        ax.axhline(result.bound, color=_RED, ls="--", label="bound")
    ax.set(xlabel="seconds", ylabel="total")
    ax.legend(frameon=False)
    return ax


def _axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plots need matplotlib: install it, or railga's extra `plot`") from None
    return ax or pyplot.figure(figsize=size, layout="constrained").add_subplot()


def _picture(result: AnyResult) -> Picture:
    problem = registry.problem_of(result.instance)
    return problem.depict(problem.to_show(result.instance, result.plan))


def _item(picture: Picture, kind: str, name: str) -> Item:
    for item in picture.items:
        if (item.kind, item.id) == (kind, name):
            return item
    raise InputError(Fault(value=shown(name), message=f"is not a {kind} of this plan"))
