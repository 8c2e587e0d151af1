"""Networks too large for a table of all light runs, full lines, and turns for which there is no time."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest

import railga
from railga.engine.job import Job
from railga.timetable import Instance, Link, Plan, Train, Turn, Yard, network, search
from railga.timetable.network import Network

#: With so many more yards that no train uses, the core keeps only the near light runs.
IDLE_YARDS = 30_000


def railway(seed, *, idle=0, fixed=True, fleets=1, **parameters):
    """Most trains run east, so that many locomotives must run light far beyond the nearest yards."""
    rng, ids = random.Random(seed), [f"Y{n}" for n in range(200)]
    links = [Link(a, b, rng.randint(20, 90)) for a, b in pairwise(ids)]
    links += [Link(a, b, rng.randint(100, 400)) for a, b in zip(ids[::3], ids[7::3], strict=False)]
    trains = []
    for n in range(400):
        first, leaves = rng.randrange(195), rng.randrange(1440) if fixed else None
        path = tuple(ids[first : first + rng.randint(2, 6)][:: rng.choice((1, 1, 1, -1))])
        own = {"locomotives": rng.randint(0, 3), "fleet": f"F{n % fleets}"}
        trains.append(Train(f"T{n}", path, earliest=leaves, latest=leaves, **own))
    prices = {"speed": 50, "turn_minutes": 30, "locomotive_cost": 1000, "light_hour_cost": 100}
    yards = map(Yard, [*ids, *(f"idle {n}" for n in range(idle))])
    return Instance(yards=yards, links=links, trains=trains, parameters=prices | parameters)


@pytest.mark.parametrize(("seed", "fleets", "most"), [(0, 1, None), (1, 1, 3), (2, 2, 4), (3, 40, 3)])
def test_the_best_turns_are_found_from_the_near_light_runs_alone(seed, fleets, most):
    lock = Plan(turns=(Turn("T0", "T200", 1),)) if seed % 2 else None
    small, large = (
        railga.solve(railway(seed, idle=idle, fleets=fleets, max_locomotives=most), lock=lock)
        for idle in (0, IDLE_YARDS)
    )
    assert (large.stop_reason, large.objective.total) == ("optimal", pytest.approx(small.objective.total))


def test_a_search_over_them_improves_and_is_the_same_on_any_threads():
    instance = railway(0, idle=IDLE_YARDS, fixed=False)
    one, two = (railga.solve(instance, iterations=60_000, threads=threads) for threads in (1, 2))
    assert one.plan == two.plan and one.objective.total < one.history[0].total


def no_time(job, *_, **__):
    return replace(job.budget(), seconds=0.0)


@pytest.mark.parametrize("most", [None, 3])
def test_without_time_for_the_best_turns_a_plan_comes_back_and_claims_nothing(most, monkeypatch):
    instance = railway(0, max_locomotives=most)
    best = railga.solve(instance).objective.total
    monkeypatch.setattr(Job, "early_budget", no_time)
    result = railga.solve(instance)
    assert (result.stop_reason, result.bound) == ("time_limit", None) and best < result.objective.total
    bound, is_complete = Network(instance).core.bound(no_time(Job()))
    assert 0 < bound < best and not is_complete
    # With time after the first plan, the turns are still proved.
    monkeypatch.setattr(search, "further_budget", Job.budget)
    later = railga.solve(instance)
    assert (later.stop_reason, later.bound) == ("optimal", pytest.approx(best))


def test_a_link_with_too_many_trains_is_named_before_any_search(monkeypatch):
    monkeypatch.delattr(network.Network, "plan")
    with pytest.raises(railga.NoPlanError, match="entries do not fit into the period"):
        railga.solve(railway(0, fixed=False, headway=400))


def test_a_long_line_that_is_two_thirds_full_gets_a_first_timetable():
    """The trains stop at different yards, so that no shift of a whole train finds a gap."""
    rng, ids = random.Random(0), [f"Y{n}" for n in range(20)]
    links = [Link(a, b, rng.randint(20, 90)) for a, b in pairwise(ids)]
    paths = [tuple(ids[rng.randrange(5) : rng.randint(15, 20)]) for _ in range(64)]
    trains = [
        Train(f"T{n}", path, dwell=tuple(rng.choice((0, 0, 45)) for _ in path[1:-1]))
        for n, path in enumerate(paths)
    ]
    parameters = {"speed": 50, "headway": 15, "max_hold": 120}
    instance = Instance(yards=map(Yard, ids), links=links, trains=trains, parameters=parameters)
    assert railga.check(instance, railga.solve(instance, iterations=0).plan).feasible
