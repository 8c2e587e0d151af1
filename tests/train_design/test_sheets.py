"""A plan as sheets: what they say, and reading them back after a planner's edits."""

import pandas as pd
import polars as pl
import pytest
from hypothesis import given

import railga
from railga.train_design import Leg, Missed
from railga.train_design.instance import yard_costs
from tests.train_design.small import instances, railway

LINE = railway({"AB": 10, "BC": 10, "CD": 10}, ["AC", "BA"], ["ABC", "CD"])


def edited(tmp_path, stops, trips, **options):
    (tmp_path / "Train Stops.csv").write_text(stops)
    (tmp_path / "block_trips.csv").write_text(trips)
    return railga.read_plan(tmp_path, **options or {"instance": LINE})


@given(instances(yards=6, segments=6, blocks=8))
def test_any_plan_comes_back_from_a_folder(tmp_path_factory, instance):
    result = railga.solve(instance, iterations=300)
    railga.write(result, folder := tmp_path_factory.mktemp("plan"))
    assert railga.read_plan(folder) == railga.read_plan(folder, instance=instance) == result.plan


@pytest.mark.parametrize("ending", [".xlsx", ".xls", ".ods"])
def test_a_plan_comes_back_from_a_workbook(example_folder, tmp_path, ending):
    result = railga.solve(railga.read(example_folder), iterations=300)
    railga.write(result, tmp_path / f"plan{ending}")
    assert railga.read_plan(tmp_path / f"plan{ending}") == result.plan


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_the_tables_add_up_to_the_checker_s_costs(example_folder, frame):
    instance = railga.read(example_folder)
    result = railga.solve(instance, iterations=300)
    tables = {name: frame(columns) for name, columns in result.tables().items()}
    given, cost = instance.parameters, result.objective
    links, trips, yards = tables["link_use"], tables["block_trips"], tables["yard_work"]
    assert tables["summary"]["total"][0] == pytest.approx(cost.total)
    assert (links["trains"] * links["distance"]).sum() * given.train_distance_cost == pytest.approx(
        cost.train_distance
    )
    for table in (links, trips):
        assert (table["cars"] * table["distance"]).sum() * given.car_distance_cost == pytest.approx(
            cost.car_distance
        )
    assert tables["train_stops"]["work_event"].sum() == yards["work_events"].sum()
    for column, term in (("work_event", cost.work_events), ("reversal", cost.reversals)):
        prices = (getattr(costs, column) for costs in yard_costs(instance).values())
        assert sum(count * price for count, price in zip(yards[f"{column}s"], prices, strict=True)) == term
    assert yards["imbalance"].sum() * given.train_imbalance_cost == cost.train_imbalance
    assert yards["swaps"].sum() == len(trips) - len(instance.blocks)
    assert tables["crew_balance"]["imbalance"].sum() * given.crew_imbalance_cost == cost.crew_imbalance


def test_a_planner_need_type_only_trains_and_yards(tmp_path):
    plan = edited(
        tmp_path, "Train;Yard\nX;A\nX;B\nX;C\nX;B\nX;A\n", "block,train,from,to\nb0,X,A,C\nb1,,B,A\n"
    )
    assert [run.path for run in plan.trains[0].runs] == [tuple("ABC"), tuple("CBA")]
    assert (plan.blocks[0].legs, plan.missed) == ((Leg("X", 0, 2),), (Missed("b1"),))
    assert railga.check(LINE, plan).feasible


def test_rows_may_be_sorted_or_inserted_without_renumbering(tmp_path):
    stops = "train,stop,yard,segment\nX,2,C,\nX,,D,\nX,0,A,ABC\nX,1,B,\nX,-1,B,\nX,-2,C,ABC\n"
    plan = edited(tmp_path, stops, "block,train,board,alight\nb0,X,0,2\n")
    assert (plan.trains[0].stops, plan.blocks[0].legs) == (tuple("CBABCD"), (Leg("X", 2, 4),))
    assert railga.check(LINE, plan).feasible


def test_stale_stop_numbers_give_way_to_the_yards_with_a_warning(tmp_path):
    with pytest.warns(railga.InputWarning, match="row 2: stop 7 of train X is not at C"):
        plan = edited(
            tmp_path,
            "train,stop,yard\nX,0,A\nX,1,B\nX,2,C\n",
            "block,train,from,to,board,alight\nb0,X,A,C,0,7\n",
        )
    assert plan.blocks[0].legs == (Leg("X", 0, 2),)


def test_wrong_edits_are_located_all_at_once(tmp_path):
    stops = "train,stop,yard\nX,0,A\nX,0,B\nX,2,C\nY,,A\nY,,Q\n" + "".join(
        f"Z,,{yard}\n" for yard in "ABCBABC"
    )
    with pytest.raises(railga.InputError) as caught:
        edited(tmp_path, stops, "block,train,from,to\nb0,W,A,C\nb1,X,B,A\nb2,Z,A,C\n")
    assert [(fault.row, fault.message) for fault in caught.value.faults] == [
        (3, "is there twice for train X"),
        (5, "no link joins A and Q"),
        (2, "is not in train_stops"),
        (3, "does not run from B to A"),
        (4, "runs from A to C more than once"),
    ]


def test_an_instance_is_not_taken_for_a_plan(example_folder):
    with pytest.raises(railga.InputError, match="is not a plan"):
        railga.read_plan(example_folder, problem="train-design")
