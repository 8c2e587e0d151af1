"""`derive timetable`: the trains as designed, and every car on a trip."""

from collections import Counter, defaultdict
from dataclasses import replace
from math import fsum

import pytest

import railga
from railga import timetable
from railga.train_design import Block, CrewSegment, Instance, Leg, Link, Plan, Run, Train, Trip, Yard
from tests.conftest import EXAMPLES, example, run
from tests.train_design.small import PRICES

pytestmark = pytest.mark.filterwarnings("ignore:these were assumed")

LINE = Instance(
    yards=[Yard(name, extra=(("turn_minutes", "5"),) * (name == "E")) for name in "ABCDE"],
    links=[*(Link(a, b, 50) for a, b in ("AB", "BC", "CD", "DE")), Link("A", "E", 1, max_trains=0)],
    crew_segments=[
        CrewSegment("1", "A", "C", tuple("ABC")),
        CrewSegment("2", "C", "D"),
        CrewSegment("3", "D", "E"),
    ],
    blocks=[
        Block("ore", "A", "D", 50, 1, 4500),
        Block("logs", "D", "E", 10, 1, 4501, extra=(("Ready", "06:30"), ("note", "x"))),
        Block("left", "E", "A", 3, 1, 1),
    ],
    parameters=PRICES,
)
DESIGN = Plan(
    (
        Train("T", (Run("1", tuple("ABC")), Run("2", tuple("CD")), Run("3", tuple("DE")))),
        Train("U", (Run("3", tuple("ED")),)),
    ),
    (Trip("ore", (Leg("T", 0, 3),)), Trip("logs", (Leg("T", 3, 4),))),
)


def test_dwell_locomotives_trips_and_the_planner_s_own_columns():
    with pytest.warns(railga.InputWarning, match="3 of the 63 cars are not carried.*those of left") as said:
        derived = railga.derive("timetable", LINE, DESIGN, parameters={"Work Minutes": "45", "period": 10080})
    assert any(str(each.message).endswith("in the timetable: turn_minutes, Ready") for each in said)
    assert derived.trains == (
        timetable.Train("T", tuple("ABCDE"), None, (0, 20, 45), 2, crew_changes=(2, 3)),
        timetable.Train("U", tuple("ED"), None, None, 1),
    )
    assert [(trip.id, trip.cars, trip.ready) for trip in derived.trips] == [
        ("ore", 50, None),
        ("logs", 10, 390),
    ]
    assert derived.legs == (
        timetable.Leg("ore", "T", 0, 3, block="ore"),
        timetable.Leg("logs", "T", 3, 4, block="logs"),
    )
    assert (derived.yards[-1].turn_minutes, len(derived.links), derived.parameters.period) == (5, 4, 10080)


@pytest.mark.parametrize(
    ("arguments", "parameters", "said"),
    [
        ((LINE, None), {}, "give that plan too"),
        ((example("blocking"), None), {}, "not from blocking"),
        ((LINE, replace(DESIGN, trains=())), {}, "the plan: leg 1 of block ore is on train T"),
        ((LINE, DESIGN), {"crew_minuts": 5}, "did you mean 'crew_minutes'"),
        ((LINE, DESIGN), {"locomotive_weight": 0}, "for locomotive_weight is less than"),
    ],
)
def test_what_cannot_be_derived(arguments, parameters, said):
    with pytest.raises(railga.InputError, match=said):
        railga.derive("timetable", *arguments, parameters=parameters)


def operating_plans():
    yield example("operating-plan")
    for seed in range(3):
        made = railga.generate("operating-plan", yards=8, shipments=40, seed=seed)
        # Short trains cut most blocks, and few of them leave pieces behind.
        links = [replace(link, max_length=900, max_trains=(None, 12, 40)[seed]) for link in made.links]
        yield type(made)(**made.tables() | {"links": links}, parameters=made.parameters)


@pytest.mark.parametrize("instance", list(operating_plans()))
def test_no_car_of_an_operating_plan_is_lost(instance, recwarn):
    plan = railga.solve(instance, iterations=2000).plan
    derived = railga.derive("timetable", instance, plan)
    paths, legs, carried = {train.id: train.path for train in derived.trains}, defaultdict(list), Counter()
    for leg in derived.legs:
        legs[leg.trip].append(leg)
    vias = {routing.id: routing.via for routing in plan.shipments}
    for trip in derived.trips:
        name, its = trip.id if trip.id in vias else trip.id.rpartition(".")[0], legs[trip.id]
        sorted_at = [paths[leg.train][leg.board] for leg in its if leg.classified or leg is its[0]]
        assert (*sorted_at, paths[its[-1].train][its[-1].alight]) == vias[name]
        carried[name] += trip.cars
    assert all(carried[s.id] <= s.cars * (1 + 1e-9) for s in instance.shipments)
    said = [str(w.message).split()[0] for w in recwarn if "not carried" in str(w.message)]
    left = float(said[0].replace(",", "")) if said else 0
    assert fsum(carried.values()) + left == pytest.approx(fsum(s.cars for s in instance.shipments))
    # No train takes more cars than it was designed with; and if no piece is missed, no fewer.
    cars = {row.id: row.cars for row in plan.pieces}, {row.id: row.cars for row in derived.trips}
    designed, timed = Counter(), Counter()
    for trip in plan.blocks:
        for leg in trip.legs:
            designed[leg.train, leg.board, leg.alight] += cars[0][trip.id]
    for leg in derived.legs:
        timed[leg.train, leg.board, leg.alight] += cars[1][leg.trip]
    assert all(timed[ride] <= designed[ride] + 1e-3 for ride in timed)
    assert plan.missed or dict(timed) == pytest.approx(dict(designed), abs=1e-3)


def test_the_commands_from_a_train_design_to_its_times(tmp_path):
    design, plan, times = EXAMPLES / "train-design", tmp_path / "plan.json", tmp_path / "times.xlsx"
    assert run("solve", design, "--iterations", 500, "-o", plan).returncode == 0
    derived = run("derive", "timetable", design, plan, "--set", "speed=40", "-o", times)
    assert "headway=15" in derived.stderr and "speed=" not in derived.stderr
    assert "Mean transit" in run("solve", times, "--iterations", 500).stdout
