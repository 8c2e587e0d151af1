"""The checker against sums done by hand, the published plans and each broken rule; and faulty instances."""

import json

import pytest

import railga
from railga.formation import CurvePoint, Itinerary, Link, Objective, Plan, Shipment, Train, TrainLoad, Yard
from tests.formation.small import line


def plan(s=("ac",), t=("ac",), u=("ab",), **others):
    return Plan(tuple(Itinerary(name, trains) for name, trains in {"s": s, "t": t, "u": u, **others}.items()))


def test_each_term():
    instance = line(
        congestion_factor=0.5,
        overload_cost=7,
        underload_cost=3,
        tables={"links": [Link("A", "B", 10, 100, 45), Link("B", "C", 5)]},
    )
    assert railga.check(instance, plan(t=("ab", "bc"))).objective == Objective(
        link_time=10 * 50 * 1.125 + 5 * 40,
        yard_time=4 * 30 + 4 * 20 * 1.5 + 6 * 20,
        overload=35,
        underload=30,
    )


@pytest.mark.parametrize(
    ("points", "factor"),
    [
        ([(0, 1), (1, 3)], 2),
        ([(0.8, 5), (0.9, 6)], 5),
        ([(0.2, 2), (0.1, 1)], 5),
        ([(0, 3), (0.1, 2)], 2),
        ([(9, 4)], 4),
    ],
)
def test_a_curve_of_points_is_joined_and_carried_on(points, factor):
    instance = line(tables={"congestion_curve": [CurvePoint(*point) for point in points]})
    assert railga.check(instance, plan()).objective.link_time == pytest.approx(10 * 50 * factor + 200)


@pytest.mark.parametrize("case", [1, 2, 3])
def test_the_published_plans(shared_data, case):
    path = shared_data / "formation" / f"six-yards-case{case}"
    verdict = railga.check(railga.read(path), railga.read_plan(path.with_suffix(".plan.json")))
    assert verdict.feasible
    assert verdict.objective.total == pytest.approx(
        json.loads(path.with_suffix(".plan.json").read_text())["objective"]["total"]
    )


SHORT_CUT = {"links": [Link("A", "B", 10), Link("B", "C", 5), Link("A", "C", 14)]}


@pytest.mark.parametrize(
    ("rule", "instance", "broken"),
    [
        ("must_be_served", line(), plan(u=())),
        ("unknown_train", line(), plan(u=("xy",))),
        ("unknown_shipment", line(), plan(v=("ab",))),
        ("repeated_id", line(), Plan((*plan().shipments, Itinerary("u", ("ab",))))),
        ("trains_join", line(), plan(u=("bc",))),
        ("yard_twice", line(), plan(u=("ac", "cb"))),
        ("max_detour", line(SHORT_CUT, max_detour=1.05), plan()),
        ("max_cars", line({"links": [Link("A", "B", 10, None, 49), Link("B", "C", 5)]}), plan()),
        ("min_cars", line(), plan(t=("ab", "bc"))),
    ],
)
def test_each_broken_rule_is_named(rule, instance, broken):
    assert railga.check(line(), plan()).feasible
    assert {violation.rule for violation in railga.check(instance, broken).violations} == {rule}


def test_faulty_trains_and_curves_are_all_located():
    trains = [
        Train("1", ("A", "C"), 1),
        Train("2", ("A",), 1),
        Train("3", ("A", "B", "A"), 1),
        Train("4", ("A", "Z"), 1, 0),
    ]
    with pytest.raises(railga.InputError) as caught:
        line(
            {"trains": trains, "congestion_curve": [CurvePoint(1, 1), CurvePoint(1, 2)]}, congestion_factor=1
        )
    assert sorted((fault.row, fault.column) for fault in caught.value.faults) == [
        (1, "factor"), (1, "path"), (2, "path"), (2, "use"), (3, "path"), (4, "capacity"), (4, "path"),
    ]  # fmt: skip


def test_without_a_table_the_paper_s_trains_are_made(shared_data):
    listed = railga.read(shared_data / "formation" / "six-yards-case1")
    made = type(listed)(**listed.tables() | {"trains": None}, parameters=listed.parameters)
    assert {train.path for train in made.all_trains} == {train.path for train in listed.trains}


def test_made_trains_take_their_parameters_and_may_be_renamed_by_a_plan():
    instance = line({"trains": None}, yard_time=2, train_capacity=50, through_train_min_cars=15)
    assert Train("TA-B-C", ("A", "B", "C"), 2, 50, 15) in instance.all_trains
    assert Train("TC-B", ("C", "B"), 2, 50) in instance.all_trains
    named = Plan(plan(u=("TA-B",)).shipments, (TrainLoad("ac", ("A", "B", "C")),))
    assert railga.check(instance, named).objective == railga.solve(instance).objective


def test_made_trains_have_distinct_ids_whatever_the_yards_are_called():
    links = [Link("a-b", "c", 1), Link("a", "b-c", 1), Link("a", "c", 1)]
    tables = {"yards": [Yard(name) for name in ("a", "a-b", "b-c", "c")], "links": links, "trains": None}
    trains = line(tables | {"shipments": [Shipment("s", "a-b", "b-c", 1)]}).all_trains
    assert len({train.id for train in trains}) == len(trains) == 9
