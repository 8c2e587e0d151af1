"""The cheapest turns of the locomotives for given times."""

from dataclasses import replace

from railga.engine.job import Job, Limits
from railga.network.arrays import numbers
from railga.tables.base import trusted
from railga.timetable.check import judge
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import Instance, Link, Train
from railga.timetable.network import Network, further_budget
from railga.timetable.plan import Plan, Timing, Turn

_last: list[tuple[object, tuple[Link, ...]]] = []


def open_track(instance: Instance, **tables: object) -> Instance:
    """Without headways, single track and closures. `tables` stand in for its own."""
    if not (found := [links for given, links in _last if given is instance.links]):
        links = (
            Link(k.origin, k.destination, k.distance, k.minutes, minutes_back=k.minutes_back)
            for k in instance.links
        )
        found = [tuple(links)]
        _last[:] = [(instance.links, found[0])]
    own = {"links": found[0], "closures": None, "parameters": replace(instance.parameters, headway=0)}
    return trusted(Instance, **instance.tables() | own | tables)


def cheapest_turns(times: Evaluation) -> tuple[Turn, ...]:
    """The plan's own, if they hold and are as cheap, or if no turns could hold. It may break other rules."""
    given, old = times.instance.parameters, times.plan.turns
    if not times.trains or len(times.trains) < len(times.instance.trains):
        return old
    trains, timings = [], []
    for name, timed in times.trains.items():
        own, departure = timed.train, timed.leaves[0] % given.period
        minutes = (max(timed.minutes, 0), *[0] * (len(own.path) - 2))
        trains.append(
            Train(
                name, own.path, minutes, None, own.locomotives, own.fleet, departure, departure, days=own.days
            )
        )
        timings.append(Timing(name, departure))
    prices = replace(given, headway=0, max_hold=0, max_crew_minutes=None)
    bare = open_track(times.instance, trains=tuple(trains), trips=None, legs=None, parameters=prices)
    network, job = Network(bare), Job(Limits(0, 0, 1))
    if network.core.stranded() is not None:
        return old
    start = [timing.departure for timing in timings], numbers([], 3)
    solution, *_ = network.core.first_plan(further_budget(job), start, 0.0)
    cost = network.core.cost(solution) or 0.0
    kept = judge(Evaluation(bare, Plan(tuple(timings), old))) if old else None
    if kept and kept.feasible and kept.objective.total <= cost * (1 + 1e-12):
        return old
    return network.plan(solution).turns
