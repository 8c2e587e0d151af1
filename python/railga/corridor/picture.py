"""A corridor plan as a diagram: a chain of loops that winds down the page, with the flows on it."""

import math
from functools import partial

from railga.corridor.evaluation import Evaluation
from railga.corridor.instance import ARCS, Flow
from railga.corridor.reasons import bottleneck, situation
from railga.engine.picture import Item, Picture, Place, Profile, Track
from railga.railway.figures import NO_REASON, Figure


def depict(loads: Evaluation) -> Picture:
    instance, count = loads.instance, len(loads.instance.loops)
    number, _ = situation(instance)
    tightest = bottleneck(instance) if number == 3 else None
    per_row = count if count <= 5 else math.ceil(math.sqrt(2.2 * count))
    busiest = max(volume for volumes in loads.volumes for volume in volumes.values()) or 1
    places, tracks, items = [], [], []
    for n, (loop, volumes) in enumerate(zip(instance.loops, loads.volumes, strict=True)):
        row, column = divmod(n, per_row)
        left, right = (2.0 * (per_row - at if row % 2 else at) for at in (column, column + 1))
        y, (entry, exit_) = -2.4 * row, _junctions(n)
        spot = partial(Place, lon=None, lat=None, pick=("loop", loop.id))
        for junction, x, name in (
            (entry, left, "Loading" * (n == 0)),
            (exit_, right, "Unloading" * (n == count - 1)),
        ):
            places.append(spot(junction, name, weight=busiest * bool(name), text=loop.id, at=(x, y)))
        if n:
            through = sum(volumes.values())
            tracks.append(
                Track((_junctions(n - 1)[1], entry), 1, through / 2, 0.5, False, f"{through:,.10g} in all")
            )
        for arc, rise in zip(ARCS, (0.65, -0.65), strict=True):
            most, volume, name = loop.capacity(arc), volumes[arc], f"{loop.id} {arc}"
            text = (
                f"{volume:,.10g}{'' if most is None else f' of {most:,.10g}'}, length {loop.length(arc):,g}"
            )
            at, use = ((left + right) / 2, y + rise), volume / (most or busiest)
            places.append(spot(name, name, weight=volume / 4, text=text, bottleneck=loop is tightest, at=at))
            tracks += (Track(ends, 1, volume, use, False, text) for ends in ((entry, name), (name, exit_)))
        items.append(_loop(loads, n))
    return Picture(
        figures=[
            loads.served_figure(),
            Figure.of("Situation", number),
            *([Figure("Bottleneck", tightest.id)] if tightest else []),
        ],
        places=places,
        tracks=tracks,
        items=[*(_flow(loads, flow) for flow in instance.flows), *items],
        legend=("Width: volume carried", "Shade: share of the capacity", "The bottleneck loop"),
        picks={"flow_routes": ("flow", "flow"), "arc_loads": ("loop", "loop")},
    )


def _junctions(loop: int) -> tuple[str, str]:
    """No arc has such an id, since those end in "upper" or "lower"."""
    return f"start of loop {loop + 1}", f"end of loop {loop + 1}"


def _way(loads: Evaluation, loop: int, arc: str) -> list[str]:
    entry, exit_ = _junctions(loop)
    return [entry, f"{loads.instance.loops[loop].id} {arc}", exit_]


def _loop(loads: Evaluation, number: int) -> Item:
    loop, riders, volumes = loads.instance.loops[number], loads.riders[number], loads.volumes[number]
    return Item(
        "loop",
        loop.id,
        lines=[_way(loads, number, arc) for arc in ARCS],
        marks=[f"{loop.id} {arc}" for arc in ARCS],
        facts=[
            f"The {arc} arc, of length {loop.length(arc):,g}, has {len(riders[arc]):,} flows" for arc in ARCS
        ],
        labels=ARCS,
        profiles=[Profile("Volume", [volumes[arc] for arc in ARCS], [loop.capacity(arc) for arc in ARCS])],
    )


def _flow(loads: Evaluation, flow: Flow) -> Item:
    if flow not in loads.served:
        return Item(
            "flow",
            flow.id,
            [],
            [],
            [f"Volume {flow.volume:,g}", f"Unserved: {loads.reason(flow) or NO_REASON}"],
        )
    arcs, loops = loads.served[flow], loads.instance.loops
    length = loads.length(arcs)
    return Item(
        "flow",
        flow.id,
        lines=[[place for n, arc in enumerate(arcs) for place in _way(loads, n, arc)]],
        marks=[],
        facts=[
            f"Volume {flow.volume:,g}, length {length:,g}",
            f"Profit {loads.earnings(flow, length).total:,.2f}",
        ],
        labels=[loop.id for loop in loops],
        profiles=[
            Profile(
                "Volume on its arcs",
                [volumes[arc] for volumes, arc in zip(loads.volumes, arcs, strict=True)],
                [loop.capacity(arc) for loop, arc in zip(loops, arcs, strict=True)],
            )
        ],
    )
