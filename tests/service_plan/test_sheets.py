"""One workbook for both halves, and what `compare` says of it."""

import csv

import pytest

import railga
from tests.service_plan.small import PLAN, line, on_days, with_train


def rows(plan, sheet):
    columns = railga.solve(line(), start=plan, change_cost=1e6, iterations=0).tables()[sheet]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def test_a_trip_plan_names_its_blocks_and_gives_the_distance_as_hauled():
    legs = [(r["trip"], r["train"], r["block"], r["distance"]) for r in rows(PLAN, "trip_plans")]
    assert legs == [("AC", "1", "A to B", 100), ("AC", "2", "B to C", 100), ("BC", "2", "B to C", 100)]
    first = rows(PLAN, "trip_times")[0]
    assert (first["shipment"], first["blocks"], first["distance"]) == ("AC", "A to B, then B to C", 200)


@pytest.mark.parametrize("ending", [".xlsx", "", ".json"])
@pytest.mark.parametrize("plan", [on_days((1, 3, 5), 5), with_train(PLAN, "2", link_minutes=(150,))])
def test_days_and_own_minutes_go_round_every_form(plan, ending, tmp_path):
    instance = line(min_days=3)
    railga.write(plan, tmp_path / f"plan{ending}", instance=instance)
    again = railga.read_plan(tmp_path / f"plan{ending}", instance=instance)
    assert railga.check(instance, again) == railga.check(instance, plan)
    assert [(t.days, t.link_minutes) for t in again.trains] == [(t.days, t.link_minutes) for t in plan.trains]


def edited(folder, **cells):
    """The plan, with these cells in the first train's row of `departures`."""
    railga.write(PLAN, folder, instance=line())
    with (folder / "departures.csv").open(encoding="utf-8-sig", newline="") as file:
        first, *others = csv.DictReader(file)
    with (folder / "departures.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, first)
        writer.writeheader()
        writer.writerows([first | cells, *others])
    return railga.read_plan(folder, instance=line())


def test_a_planner_retimes_a_train_and_sets_its_days(tmp_path):
    plan = edited(tmp_path / "plan", departure="0715", days="Mon-Fri")
    assert (plan.trains[0].departure, plan.trains[0].days) == (435, (1, 2, 3, 4, 5))
    (change,) = railga.compare(line(min_days=5), PLAN, plan).changes
    assert (change.id, change.how, change.after) == ("1", "retimed", "Mo-Fr 07:15")


def test_a_departure_of_an_unknown_train_is_located(tmp_path):
    with pytest.raises(
        railga.InputError, match=r"departures.csv, row 2, column 'train': '9' is not in train_stops"
    ):
        edited(tmp_path / "plan", train="9")
