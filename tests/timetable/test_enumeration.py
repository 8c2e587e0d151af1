"""Tiny weeks and lines: the checker, the methods and the bound against plain enumeration."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railga
from railga.engine.job import Job
from railga.timetable import Instance, Plan, Turn
from railga.timetable.network import Network
from tests.conftest import examples, total_or_none
from tests.timetable import reference
from tests.timetable.small import instances, small_line, small_week

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(_cost is 0|no effect|max_hold is 0|runs round the clock|passes midnight)",
)
KINDS = pytest.mark.parametrize("make", [small_line, small_week])
TRACK_RULES = {"headway", "single_track", "siding", "closure"}


def approx(total):
    return None if total is None else pytest.approx(total, abs=1e-6)


@KINDS
@settings(max_examples=examples(100))
@given(data=st.data())
def test_the_checker_judges_any_times_as_enumeration_does(make, data):
    instance = data.draw(instances(make))
    timings = [data.draw(st.sampled_from(list(reference.timings(instance, t)))) for t in instance.trains]
    runs = {t: reference.run(instance, t, timing) for t, timing in zip(instance.trains, timings, strict=True)}
    runnings = [(train, midnight) for train in runs for midnight in reference.midnights(instance, train)]
    pairs = list(zip(runnings, data.draw(st.permutations(runnings)), strict=True))
    day = (lambda running: running[1] // 1440 + 1) if make is small_week else lambda _: None
    turns = tuple(Turn(a[0].id, b[0].id, 1, from_day=day(a), to_day=day(b)) for a, b in pairs)
    verdict = railga.check(instance, Plan(tuple(timings), turns))
    broken = {violation.rule for violation in verdict.violations}
    assert broken <= TRACK_RULES | {"fleet", "light_way", "locomotives", "max_locomotives"}
    assert broken.isdisjoint(TRACK_RULES) == reference.is_clear(instance, runs)
    total = reference.car_and_crew_cost(instance, runs) + sum(
        reference.turn_cost(instance, *p, runs) for p in pairs
    )
    assert "light_way" in broken if math.isinf(total) else verdict.objective.total == approx(total)


@KINDS
@settings(max_examples=examples(60))
@given(data=st.data())
def test_auto_finds_the_optimum_and_the_bound_is_below_it(make, data):
    instance = data.draw(instances(make))
    if (best := reference.optimum(instance)) is None:
        assert total_or_none(instance, iterations=200, threads=1) is None
    else:
        assert total_or_none(instance, iterations=4000, threads=1) == approx(best)
        assert Network(instance).core.bound(Job().budget())[0] <= best + 1e-6


@KINDS
@settings(max_examples=examples(12))
@given(data=st.data())
@pytest.mark.slow
def test_mip_proves_the_optimum(make, data):
    instance = data.draw(instances(make))
    if (best := reference.optimum(instance)) is None:
        with pytest.raises(railga.NoPlanError, match="proved infeasible"):
            railga.solve(instance, method="mip")
    else:
        result = railga.solve(instance, method="mip")
        assert (result.objective.total, result.bound) == (
            approx(best),
            pytest.approx(best, rel=1e-6, abs=1e-6),
        )


@pytest.mark.parametrize("seed", range(4))
def test_a_week_of_daily_trains_costs_what_the_day_does(seed):
    made = railga.generate("timetable", yards=8, trains=8, trips=30, seed=seed, rules=True)
    day, week = (
        Instance(
            **made.tables()
            | {
                name: [replace(row, days=days) for row in getattr(made, name)] for name in ("trains", "trips")
            },
            parameters=made.parameters,
        )
        for days in (None, "Mo-Su")
    )
    result = railga.solve(day, iterations=300)
    assert railga.solve(week, iterations=300).plan == result.plan
    turns = tuple(replace(turn, from_day=weekday) for turn in result.plan.turns for weekday in range(1, 8))
    verdict = railga.check(week, replace(result.plan, turns=turns))
    assert verdict.feasible and verdict.objective.as_dict() == pytest.approx(result.objective.as_dict())


@pytest.mark.parametrize("make", [small_line, small_week])
@pytest.mark.parametrize("seed", range(6))
def test_a_lock_is_kept_and_a_start_is_not_spoilt(make, seed):
    rng = random.Random(seed)
    while total_or_none(instance := make(rng.choice), iterations=0) is None:
        pass
    rough = railga.solve(instance, iterations=0)
    lock = Plan(rough.plan.trains[:1], rough.plan.turns[:1])
    found = railga.solve(instance, lock=lock, iterations=3000)
    assert found.plan.trains[0] == lock.trains[0] and set(lock.turns) <= set(found.plan.turns)
    assert found.objective.total <= rough.objective.total + 1e-6
    assert railga.solve(instance, start=rough.plan, change_cost=1e9, iterations=500).plan == rough.plan
