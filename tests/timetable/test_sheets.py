"""The tables that a planner hands on: they agree with the cost, and two of them are read back."""

from dataclasses import replace
from math import fsum

import pytest
from hypothesis import assume, given, settings

import railga
from railga.timetable import Plan, Timing, Turn
from railga.timetable.evaluation import Evaluation
from railga.timetable.sheets import tabulate
from railga.timetable.summary import summarise
from tests.conftest import example, examples
from tests.timetable.small import PLAN, instances, line

pytestmark = pytest.mark.filterwarnings("ignore:(locomotive|late_hour)_cost is 0")


def tables(instance, plan):
    return tabulate(Evaluation(instance, plan))


def test_the_rows_of_a_small_plan():
    plan = replace(PLAN, trains=(Timing("up", 1380, (15,)), *PLAN.trains[1:]))
    found = {name: [tuple(row) for row in sheet.rows] for name, sheet in tables(line(), plan).items()}
    assert found["train_times"][1] == ("up", 1, "B", "day 2 00:40", "day 2 01:35", 40, 15, None, None, 10)
    assert [row[1:4] for row in found["yard_times"] if row[0] == "B"] == [
        ("day 1 00:40", "arrives", "up"),
        ("day 1 01:35", "leaves", "up"),
        ("day 1 08:20", "starts", "local"),
        ("day 1 10:00", "passes", "down"),
    ]
    assert found["trip_plans"][2] == (
        "back",
        2,
        5,
        "B",
        False,
        22.33,
        "local",
        "day 2 08:20",
        "A",
        "day 2 10:50",
    )
    assert found["transit_times"] == [
        ("A", "C", 1, 10, 7.25, 7.25, 7.25),
        ("C", "A", 1, 5, 28.17, 28.17, 28.17),
    ]
    assert [row[:4] for row in found["yard_dwell"]] == [("A", 10, 0, 1.33), ("B", 5, 0, 22.33)]
    assert [row[:8] for row in found["locomotive_cycles"]] == [
        (1, None, 1, 1, 1, "local", "B", "day 1 08:20"),
        (2, None, 2, 1, 2, "down", "C", "day 1 06:40"),
        (2, None, 2, 1, None, "up", "A", "day 1 23:00"),
    ]


def check_sums(instance, result):
    found, given = result.tables(), instance.parameters
    cycles, fleet = found["locomotive_cycles"], sum(found["fleet"]["locomotives"])
    assert given.locomotive_cost * fleet == pytest.approx(result.objective.locomotives)
    assert sum(filter(None, cycles["locomotives"])) == fleet
    for train, count in zip(found["departures"]["train"], found["departures"]["locomotives"], strict=True):
        assert (
            sum(n for name, n in zip(cycles["train"], cycles["coupled"], strict=True) if name == train)
            == count
        )
    return found


@settings(max_examples=examples(60))
@given(instances())
def test_the_cycles_cover_each_train_and_add_up_to_the_fleet(instance):
    try:
        check_sums(instance, railga.solve(instance, iterations=0))
    except railga.NoPlanError:
        assume(False)


def test_the_hours_add_up_to_the_cost():
    instance = example("timetable")
    found = check_sums(instance, result := railga.solve(instance, iterations=3000))
    for name, column in (("trip_times", "transit_hours"), ("transit_times", "mean_hours")):
        hours = fsum(cars * each for cars, each in zip(found[name]["cars"], found[name][column], strict=True))
        assert instance.parameters.car_hour_cost * hours == pytest.approx(result.objective.car_time, rel=1e-3)
    trips = found["trip_times"]
    waiting = fsum(cars * each for cars, each in zip(trips["cars"], trips["waiting_hours"], strict=True))
    assert fsum(found["yard_dwell"]["car_hours"]) == pytest.approx(waiting, rel=1e-2)
    spent = fsum(values[0] for name, values in found["fleet"].items() if name.endswith("_hours"))
    assert spent == pytest.approx(24 * found["fleet"]["locomotives"][0], abs=0.05)


def test_a_departure_can_be_typed_into_the_sheet(tmp_path):
    railga.write(PLAN, tmp_path / "plan", instance=line())
    sheet = tmp_path / "plan" / "departures.csv"
    sheet.write_text(sheet.read_text().replace("up,day 1 23:00,,", "up,22:15,30,"))
    after = railga.read_plan(tmp_path / "plan", instance=line())
    assert after == replace(PLAN, trains=(Timing("up", 1335, (30,)), *PLAN.trains[1:]))
    (change,) = railga.compare(line(), PLAN, after).changes
    assert change == railga.Change("train", "retimed", "up", "day 1 23:00", "day 1 22:15, holds 30")


def test_a_broken_plan_is_written_whole_and_shown(tmp_path):
    turns = (Turn("up", "down", 3), Turn("down", "local", 1), Turn("x", "up", -1), Turn("down", "up", 1))
    plan = Plan((Timing("up", -5, (1, 2)), Timing("down", 2000), Timing("x", 0)), turns)
    railga.write(plan, tmp_path / "plan", instance=line())
    assert railga.read_plan(tmp_path / "plan", instance=line()) == plan
    railga.write_report(plan, tmp_path / "page.html", instance=line())
    assert "train local has no departure" in (tmp_path / "page.html").read_text("utf-8")


def test_turns_that_do_not_balance_give_no_count_of_locomotives():
    said = summarise(Evaluation(line(), replace(PLAN, turns=PLAN.turns[1:])))[0]
    assert "Locomotives: unknown, as the turns do not balance" in said
