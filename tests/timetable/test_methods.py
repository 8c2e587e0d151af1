"""The methods and the bound against exhaustive search; replanning; and why there may be no timetable."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import railga
from railga.engine.job import Job
from railga.timetable import Link, Plan, Timing, Train, Turn
from railga.timetable.network import Network
from tests.conftest import example, examples, total_or_none
from tests.timetable import reference
from tests.timetable.small import PLAN, instances, line, shuttles, small_instance

pytestmark = pytest.mark.filterwarnings("ignore:(locomotive|late_hour)_cost is 0")


def approx(total):
    return None if total is None else pytest.approx(total, abs=1e-6)


@settings(max_examples=examples(100))
@given(instances())
def test_auto_finds_the_exhaustive_optimum_and_the_quick_bound_is_below_it(instance):
    best = reference.optimum(instance)
    assert total_or_none(instance, iterations=4000, threads=1) == approx(best)
    assert best is None or Network(instance).core.bound(Job().budget())[0] <= best + 1e-6


@settings(max_examples=examples(20))
@given(instances(trains=(3, 2), periods=(5, 4, 7)))
@pytest.mark.slow
def test_mip_proves_the_exhaustive_optimum(instance):
    if (best := reference.optimum(instance)) is None:
        with pytest.raises(railga.NoPlanError, match="proved infeasible"):
            railga.solve(instance, method="mip")
    else:
        result = railga.solve(instance, method="mip")
        assert (result.objective.total, result.bound, result.stop_reason) == (
            approx(best),
            approx(best),
            "optimal",
        )


@pytest.mark.parametrize("period", [1440, 10080])
def test_auto_equals_mip_and_the_bound_on_a_real_clock(period):
    instance = line(period=period)
    exact = railga.solve(instance, method="mip").objective.total
    assert railga.solve(instance).objective.total == approx(exact)
    assert railga.bound(instance).value == pytest.approx(exact)


@pytest.mark.parametrize("seed", range(8))
def test_the_turns_for_fixed_times_are_those_of_mip(seed):
    """With so many yards that the flow begins without most turns."""
    made, rng = railga.generate("timetable", yards=20, trains=14, trips=0, seed=seed), random.Random(seed)
    times = [rng.randrange(1440) for _ in made.trains]
    trains = [
        replace(t, dwell=None, earliest=time, latest=time) for t, time in zip(made.trains, times, strict=True)
    ]
    fixed = line(made.tables() | {"trains": trains}, headway=0, speed=25, max_locomotives=2 + seed % 3)
    # One train without locomotives can move, so that the exact model is built.
    loose = line(
        fixed.tables() | {"trains": [*trains, Train("x", trains[0].path, fleet="x")]},
        **vars(fixed.parameters),
    )
    result = railga.solve(fixed)
    assert (result.stop_reason, result.gap) == ("optimal", pytest.approx(0, abs=1e-9))
    assert railga.solve(loose, method="mip").bound == pytest.approx(result.objective.total)


def test_a_real_month_has_its_least_fleet(shared_data):
    result = railga.solve(railga.read(shared_data / "timetable" / "db-cargo"))
    assert (result.stop_reason, result.objective.total) == ("optimal", pytest.approx(1_013_758.33))


def test_a_link_that_is_full_to_the_minute_is_timed():
    assert railga.solve(shuttles(*[(None, None)] * 12, headway=120), iterations=20_000).objective.locomotives


@pytest.mark.parametrize(
    ("instance", "said"),
    [
        (
            shuttles(*[(None, None)] * 3, headway=481),
            "3 entries do not fit into the period of 1440: trains T1, T2, T3",
        ),
        (shuttles((1435, 5), (0, 0), (None, None)), "trains T1 and T2 cannot be kept apart"),
        (
            shuttles(*[(1430, 29)] * 3, (None, None)),
            "T1, T2, T3 must all enter from day 1 23:50 to day 1 00:29",
        ),
        (shuttles((5, 5), (6, 6)), "trains T1 and T2 cannot be kept apart"),
        (
            line({"trains": [Train("T", ("A", "B", "A", "B"), (720,) * 3)], "trips": None, "legs": None}),
            "train T comes round again too close",
        ),
    ],
)
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_no_room_is_proved_with_the_link_and_the_trains(instance, said, method):
    with pytest.raises(railga.NoPlanError, match=f"proved infeasible\n  on link A > B, .*{said}"):
        railga.solve(instance, method=method)


@pytest.mark.parametrize(("method", "proved"), [("auto", False), ("mip", True)])
def test_trains_that_each_link_could_take_alone_are_named_too(method, proved):
    trains = [
        Train("fast", ("A", "B", "C"), (10, 10), earliest=0, latest=0),
        Train("slow", ("A", "B", "C"), (1430, 10), earliest=0, latest=25),
    ]
    with pytest.raises(railga.NoPlanError, match=r"trains (fast|slow) and (fast|slow) enter link") as caught:
        railga.solve(line({"trains": trains, "trips": None, "legs": None}), method=method)
    assert caught.value.proved == proved


@pytest.mark.parametrize("call", [railga.solve, railga.bound])
def test_a_train_whose_locomotives_cannot_get_back_is_named(call):
    tables = {"links": [Link("A", "B", 100)], "trips": None, "legs": None}
    out, back = Train("out", ("A", "B"), (60,), None, 2), Train("back", ("B", "A"), (60,), None, 1)
    assert call(line(tables | {"trains": [out, back]}, speed=None, max_locomotives=2))
    with pytest.raises(
        railga.NoPlanError, match=r"that train out brings to B have no way back.*max_locomotives"
    ):
        call(line(tables | {"trains": [out, back]}, speed=None, max_locomotives=1))


@pytest.mark.parametrize("seed", range(12))
def test_a_lock_is_kept_and_the_rest_is_optimal(seed):
    rng = random.Random(seed)
    while total_or_none(instance := small_instance(rng.choice, (3,), (5, 7)), iterations=0) is None:
        pass
    rough = railga.solve(instance, iterations=0, seed=seed).plan
    lock = Plan(rough.trains[:1], tuple(rng.sample(rough.turns, min(len(rough.turns), 1))))
    found, exact = (railga.solve(instance, lock=lock, method=method) for method in ("auto", "mip"))
    assert found.objective.total == approx(exact.objective.total)
    for plan in (found.plan, exact.plan):
        turns = {(turn.origin, turn.destination): turn.locomotives for turn in plan.turns}
        assert plan.trains[0] == lock.trains[0]
        assert all(turns[turn.origin, turn.destination] >= turn.locomotives for turn in lock.turns)


def test_a_locked_turn_stays_though_it_costs_more_and_an_empty_one_is_named():
    lock = Plan(turns=(Turn("up", "up", 2), Turn("down", "up", 0)))
    with pytest.warns(RuntimeWarning, match="no effect on turn down > up"):
        result = railga.solve(line(), lock=lock)
    assert lock.turns[0] in result.plan.turns
    assert result.objective.total > railga.solve(line()).objective.total


def test_a_lock_that_breaks_a_headway_is_refused():
    with pytest.raises(railga.InputError, match="lock: trains local and down enter link B > A"):
        railga.solve(line(), lock=Plan((Timing("down", 400), Timing("local", 590))))


def test_a_start_loses_only_what_no_longer_holds():
    start = replace(PLAN, trains=(Timing("up", 700), *PLAN.trains[1:], Timing("gone", 0)))
    result = railga.solve(line(), start=start, change_cost=1e6)
    assert (result.plan.trains[1:], result.plan.turns) == (PLAN.trains[1:], PLAN.turns)
    assert [note.split(":")[0] for note in result.notes] == [
        "train up lost its times",
        "train gone was dropped",
    ]


def test_a_new_train_makes_way_for_the_old_ones():
    start = Plan(tuple(Timing(f"T{n}", 200 * n) for n in range(1, 7)))
    result = railga.solve(
        shuttles(*[(None, None)] * 7, headway=200), start=start, change_cost=1e6, iterations=500
    )
    assert result.plan.trains[:6] == start.trains


def test_the_price_of_a_change_lets_through_only_those_that_pay():
    instance = example("timetable")
    start = railga.solve(instance, iterations=0)
    retimed = []
    for price in (0.01, 300):
        result = railga.solve(instance, start=start.plan, change_cost=price, iterations=30_000)
        retimed.append(
            sum(c.kind == "train" for c in railga.compare(instance, start.plan, result.plan).changes)
        )
        assert result.objective.total + price * retimed[-1] <= start.objective.total + 1e-6
    assert retimed[0] > retimed[1]


def test_fixed_times_keep_the_present_turns_only_if_changes_cost_more():
    instance = shuttles((0, 0), (700, 700))
    start = Plan((Timing("T1", 0), Timing("T2", 700)), (Turn("T1", "T1", 1), Turn("T2", "T2", 1)))
    free, priced = (railga.solve(instance, start=start, change_cost=price) for price in (0, 1000))
    assert (free.objective.locomotives, free.stop_reason) == (1000, "optimal")
    assert (priced.plan, priced.stop_reason, priced.bound) == (
        start,
        "completed",
        approx(free.objective.total),
    )


def test_sweeps_scale_the_trips():
    table = railga.sweep(line(), demand=[1, 2], iterations=3000).table()
    assert table["car_time"][1] > table["car_time"][0]
    assert railga.sweep(shuttles((0, 0)), demand=[2]).table()["status"] == ["solved"]


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_lock_gives_no_bound_above_the_free_optimum(method):
    best = railga.solve(line()).objective.total
    assert railga.solve(line(), lock=PLAN, method=method).bound is None
    for lock in (PLAN, Plan(PLAN.trains[1:])):
        result = railga.solve(line(), lock=lock, method=method, bound=True)
        assert result.bound <= best < result.objective.total


@pytest.mark.parametrize(("method", "seed"), [("mip", 0), *(("auto", seed) for seed in range(4))])
def test_no_train_is_held_for_nothing(method, seed):
    trains = [
        replace(train, dwell=(10,) * (len(train.path) - 2), earliest=0, latest=0) for train in line().trains
    ]
    result = railga.solve(line({"trains": trains, "trips": None, "legs": None}), method=method, seed=seed)
    assert [timing.holds for timing in result.plan.trains] == [None] * 3


def test_without_any_price_fixed_times_still_get_their_least_fleet():
    made, rng = railga.generate("timetable", yards=20, trains=40, trips=0), random.Random(0)
    trains = [replace(t, earliest=time, latest=time) for t in made.trains for time in [rng.randrange(1440)]]
    instance = line(made.tables() | {"trains": trains}, headway=0, max_hold=0, light_hour_cost=0)
    free = railga.solve(instance.with_parameters(locomotive_cost=0)).plan
    assert railga.check(instance, free).objective == railga.solve(instance).objective


@pytest.mark.parametrize(
    ("instance", "said"),
    [
        (line(locomotive_cost=0), "fleet may be larger"),
        (line(late_hour_cost=0), "max_minutes do not steer"),
        (
            shuttles(("day 3 22:00", "23:30"), period=10080),
            "T1 may leave from day 3 22:00 round to day 1 23:30",
        ),
        (
            line({"trains": [replace(t, fleet=f) for t, f in zip(line().trains, "aAb", strict=True)]}),
            "'a' and 'A'",
        ),
    ],
)
def test_what_was_hardly_meant_draws_a_warning(instance, said):
    with pytest.warns(RuntimeWarning, match=said):
        assert len(railga.solve(instance, iterations=0).warnings) == 1
