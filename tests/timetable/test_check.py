"""The checker: each term, each rule, and the stored plans."""

import json
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import railga
from railga.timetable import Leg, Link, Plan, Timing, Train, Trip, Turn
from tests.conftest import examples
from tests.timetable.small import PLAN, instances, line, shuttles

pytestmark = pytest.mark.filterwarnings("ignore:(locomotive|late_hour)_cost is 0")


def rules(instance, plan):
    return [violation.rule for violation in railga.check(instance, plan).violations]


def retimed(*timings):
    changed = {timing.id: timing for timing in timings}
    return replace(PLAN, trains=tuple(changed.get(timing.id, timing) for timing in PLAN.trains))


def test_each_term_by_hand_over_midnight():
    verdict = railga.check(line(), PLAN)
    # "back" reaches B at 600, and so waits until 500 on the next day.
    through, back = 80 + 340, 200 + 1340 + 150
    assert verdict.feasible
    assert vars(verdict.objective) == pytest.approx(
        {
            "car_time": 6 * (10 * through + 5 * back) / 60,
            "lateness": 5 * (back - 400),
            "locomotives": 3 * 1000,
            "light_moves": 120 * 100 / 60,
            "recrews": 0,
        }
    )


def test_the_worked_plan_has_each_of_its_terms(shared_data):
    path = shared_data / "timetable" / "four-trains.worked.plan.json"
    verdict = railga.check(railga.read(path.with_name("four-trains")), railga.read_plan(path))
    assert verdict.feasible
    assert verdict.objective.as_dict() == pytest.approx(json.loads(path.read_text())["objective"], abs=0.005)


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("ras2011-2", 490_975),
        ("bnsf", 2_129_529),
        ("db-cargo", 1_013_758.33),
        ("ras2011-2-single", 538_143),
        ("bnsf-single", 2_271_799),
        ("kcs-days", 462_158),
    ],
)
def test_the_stored_plans_have_their_totals(shared_data, name, total):
    folder = shared_data / "timetable" / name
    verdict = railga.check(railga.read(folder), railga.read_plan(folder.with_suffix(".plan.json")))
    assert (verdict.feasible, verdict.objective.total) == (True, pytest.approx(total, abs=0.5))


@pytest.mark.parametrize(
    ("plan", "broken"),
    [
        (retimed(Timing("up", 120)), []),
        (retimed(Timing("up", 121)), ["window"]),
        (retimed(Timing("up", 1319)), ["window"]),
        (retimed(Timing("down", 1440)), ["departure"]),
        (retimed(Timing("down", -1)), ["departure"]),
        (retimed(Timing("down", 400.5)), ["whole_minutes"]),
        (retimed(Timing("up", 0, (45,))), []),
        (retimed(Timing("up", 0, (46,))), ["max_hold"]),
        (retimed(Timing("up", 0, (-1,))), ["max_hold"]),
        (retimed(Timing("up", 0, (0, 0))), ["holds"]),
        (retimed(Timing("down", 400, (1,))), ["hold_without_dwell"]),
        (retimed(Timing("local", 580)), []),
        (retimed(Timing("local", 581)), ["headway"]),
        (retimed(Timing("down", 1230), Timing("local", 9)), ["headway"]),
        (retimed(Timing("down", 1230), Timing("local", 10)), []),
        (replace(PLAN, trains=PLAN.trains[:2]), ["must_run"]),
        (
            replace(PLAN, trains=(*PLAN.trains, Timing("x", 0), PLAN.trains[0])),
            ["repeated_id", "unknown_train"],
        ),
        (replace(PLAN, turns=PLAN.turns[:2]), ["locomotives"]),
        (replace(PLAN, turns=(*PLAN.turns, Turn("local", "up", 1))), ["locomotive_balance"] * 2),
        (replace(PLAN, turns=(*PLAN.turns, Turn("x", "up", 1))), ["unknown_train"]),
        (replace(PLAN, turns=(*PLAN.turns, Turn("up", "up", -1))), ["turn_locomotives"]),
    ],
)
def test_each_rule_at_its_edge(plan, broken):
    assert rules(line(), plan) == broken


def test_the_limit_on_locomotives_is_on_spare_ones():
    (violation,) = railga.check(line(max_locomotives=1), PLAN).violations
    assert str(violation) == "max_locomotives: train down has 2 locomotives; the limit is 1"


def test_a_turn_keeps_to_its_fleet_and_needs_a_way():
    trains = [replace(train, fleet="old" if train.id == "down" else None) for train in line().trains]
    assert rules(line({"trains": trains}), PLAN) == ["fleet"] * 2
    alone = line({"trains": line().trains[2:], "trips": None, "legs": None}, speed=None)
    assert rules(alone, Plan(PLAN.trains[2:], PLAN.turns[2:])) == ["light_way"]


def test_a_train_that_passes_a_link_twice_keeps_its_distance_from_itself():
    train = Train("T", ("A", "B", "A", "B"), (700, 700, 700), (10, 20), 1)
    instance, turns = line({"trains": [train], "trips": None, "legs": None}), (Turn("T", "T", 1),)
    assert [rules(instance, Plan((Timing("T", 0, (0, hold)),), turns)) for hold in (29, 30)] == [
        ["headway"],
        [],
    ]
    # It runs for 2,160 minutes, and its locomotive takes 160 more to be back.
    assert railga.check(instance, Plan((Timing("T", 0, (0, 30)),), turns)).objective.locomotives == 2000


def test_in_a_week_cars_and_locomotives_wait_for_their_day():
    week = shuttles((0, 0), (4320, 4320), period=10080)
    tables = week.tables() | {"trips": [Trip("t", 1, 60)], "legs": [Leg("t", "T1", 0, 1)]}
    plan = Plan((Timing("T1", 0), Timing("T2", 4320)), (Turn("T1", "T2", 1), Turn("T2", "T1", 1)))
    objective = railga.check(line(tables, period=10080), plan).objective
    assert (objective.car_time, objective.locomotives) == (pytest.approx((10020 + 100) / 10), 1000)


@pytest.mark.parametrize(
    ("distance", "speed", "minutes"), [(0.1 + 0.2, 0.3, 60), (100.01, 60, 101), (0, 60, 0)]
)
def test_running_time_is_rounded_up(distance, speed, minutes):
    tables = {"links": [Link("A", "B", distance)], "trips": [Trip("t", 10)], "legs": [Leg("t", "T1", 0, 1)]}
    instance = line(shuttles((None, None)).tables() | tables, speed=speed)
    assert railga.check(instance, Plan((Timing("T1", 0),))).objective.car_time == minutes


@settings(max_examples=examples(60))
@given(instances(has_times=False), st.integers(1, 6))
def test_moving_every_train_alike_changes_nothing_where_no_time_is_fixed(instance, minutes):
    try:
        result = railga.solve(instance, iterations=0)
    except railga.NoPlanError:
        assume(False)
    period = instance.parameters.period
    moved = tuple(
        replace(timing, departure=(timing.departure + minutes) % period) for timing in result.plan.trains
    )
    verdict = railga.check(instance, replace(result.plan, trains=moved))
    assert (verdict.feasible, verdict.objective) == (True, result.objective)
