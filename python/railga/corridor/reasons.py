"""Which of the paper's three situations holds, and why a flow is unserved."""

from collections.abc import Iterable
from math import fsum

from railga.corridor.evaluation import Evaluation
from railga.corridor.instance import ARCS, Flow, Instance, Loop
from railga.network.arrays import limits
from railga.verdict import exceeds


def capacities(loop: Loop) -> list[float]:
    return limits(*map(loop.capacity, ARCS))


def bottleneck(instance: Instance) -> Loop:
    """The loop that takes the least in all."""
    return min(instance.loops, key=lambda loop: sum(capacities(loop)))


def situation(instance: Instance) -> tuple[int, str]:
    """Its number in the paper, and what it means here."""
    offered, tightest = fsum(flow.volume for flow in instance.flows), bottleneck(instance)
    most = sum(capacities(tightest))
    if exceeds(offered, most):
        return (
            3,
            f"loop {tightest.id} is the bottleneck, and takes {most:,.10g} of the {offered:,.10g} offered",
        )
    if any(exceeds(offered, min(capacities(loop))) for loop in instance.loops):
        spare = (
            f"; {tightest.id} has the least to spare, {most - offered:,.10g}" if most < float("inf") else ""
        )
        return 2, f"every loop has room for the whole volume, but not on each arc alone{spare}"
    return 1, "every arc has room for all the flows"


def too_large(instance: Instance, flow: Flow) -> str | None:
    for loop in instance.loops:
        if exceeds(flow.volume, max(capacities(loop))):
            return f"its volume of {flow.volume:g} is too much for either arc of loop {loop.id}; split it"
    return None


def cannot_take_all(instance: Instance, loop: Loop) -> list[str]:
    """Why this loop is proved unable to take every flow."""
    if oversized := [
        f"flow {flow.id}: {why}" for flow in instance.flows if (why := too_large(instance, flow))
    ]:
        return oversized
    number, meaning = situation(instance)
    unsplit = f"the flows are not split, and no way of sharing them fits both arcs of loop {loop.id}"
    return [f"{meaning if number == 3 else unsplit}; add capacity, or set serve_all to false"]


def unserved_reasons(loads: Evaluation, flows: Iterable[Flow]) -> dict[str, str]:
    instance = loads.instance
    lengths = loads.shortest, fsum(max(map(loop.length, ARCS)) for loop in instance.loops)
    largest = min(max(capacities(loop)) for loop in instance.loops)
    rooms = [
        [most - volumes[arc] for arc, most in zip(ARCS, capacities(loop), strict=True)]
        for loop, volumes in zip(instance.loops, loads.volumes, strict=True)
    ]
    fullest_first = sorted(range(len(rooms)), key=lambda number: sum(rooms[number]))

    def reason(flow: Flow) -> str:
        if exceeds(flow.volume, largest) and (why := too_large(instance, flow)):
            return why
        if (best := max(loads.earnings(flow, length).total for length in lengths)) <= 0:
            return f"it earns nothing on any route (at best {best:,.2f}); raise its rates"
        for number in (number for number in fullest_first if exceeds(flow.volume, max(rooms[number]))):
            left = f"{max(*rooms[number], 0):,.6g} left for its {flow.volume:,g}"
            return f"capacity is used up: loop {instance.loops[number].id} has at most {left}"
        open_lengths = [
            [loop.length(arc) for arc, left in zip(ARCS, room, strict=True) if not exceeds(flow.volume, left)]
            for loop, room in zip(instance.loops, rooms, strict=True)
        ]
        if max(loads.earnings(flow, fsum(map(pick, open_lengths))).total for pick in (min, max)) <= 0:
            return "it earns nothing on the arcs that still have room; raise its rates"
        return "the search ended before placing it; allow more time"

    return {flow.id: reason(flow) for flow in flows}
