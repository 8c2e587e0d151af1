"""The cheapest turns of the locomotives for given times."""

from dataclasses import replace

from railga.engine.job import Job, Limits
from railga.network.arrays import numbers
from railga.tables.base import trusted
from railga.timetable.check import judge
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import Instance, Link
from railga.timetable.network import Network, further_budget
from railga.timetable.plan import Plan, Timing, Turn

_last: list[tuple[object, tuple[Link, ...]]] = []


def _open_links(instance: Instance) -> tuple[Link, ...]:
    """Without headways and single track. The last are kept, since edits come in series."""
    if not (found := [links for given, links in _last if given is instance.links]):
        found = [
            tuple(
                Link(k.origin, k.destination, k.distance, k.minutes, minutes_back=k.minutes_back)
                for k in instance.links
            )
        ]
        _last[:] = [(instance.links, found[0])]
    return found[0]


def as_run(times: Evaluation, *, with_trips: bool) -> tuple[Instance, Plan]:
    """The trains that have times, with their waits as running time and dwell, and no rule that those could break."""
    instance, trains, timings = times.instance, [], []
    for name, (train, arrives, leaves, *_) in times.trains.items():
        running = tuple(max(end - start, 0) for start, end in zip(leaves, arrives[1:], strict=False))
        stands = tuple(max(end - start, 0) for start, end in zip(arrives[1:-1], leaves[1:-1], strict=True))
        trains.append(replace(train, link_minutes=running, dwell=stands or None, earliest=None, latest=None))
        timings.append(Timing(name, leaves[0] % times.period))
    kept = {journey.trip.id for journey in times.journeys} if with_trips else set()
    bare = trusted(
        Instance,
        yards=instance.yards,
        links=_open_links(instance),
        trains=tuple(trains),
        trips=tuple(trip for trip in instance.trips or () if trip.id in kept),
        legs=tuple(leg for leg in instance.legs or () if leg.trip in kept) if kept else (),
        parameters=replace(instance.parameters, headway=0, max_hold=0),
    )
    return bare, Plan(tuple(timings), times.plan.turns)


def cheapest_turns(times: Evaluation) -> tuple[Turn, ...]:
    """For the trains that have times. They are the plan's own if those hold and are as cheap, or if none can hold."""
    bare, plan = as_run(times, with_trips=False)
    if not plan.trains or (network := Network(bare, Plan(plan.trains))).core.stranded() is not None:
        return plan.turns
    start = [timing.departure for timing in plan.trains], numbers([], 3)
    solution, *_ = network.core.first_plan(further_budget(Job(Limits(0))), start, 0.0)
    kept = judge(Evaluation(bare, plan)) if plan.turns else None
    if kept and kept.feasible and kept.objective.total <= (network.core.cost(solution) or 0.0) * (1 + 1e-12):
        return plan.turns
    return network.plan(solution).turns
