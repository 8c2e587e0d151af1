"""The checker, the instance's faults, the services that are made, and plans as sheets."""

from dataclasses import replace

import pytest

import railga
from railga.scheduled import Block, Itinerary, Leg, Plan, Run, Service, Step, Yard
from tests.scheduled.small import THROUGH, line

SHIPMENT = ("A", "C", 8, 3, 9)
LEG = Leg("T", 1, "A", "C")
TRIP = Itinerary("S1", 8, (Step(0, "X"),))
PLAN = Plan((Run("T", 1),), (Block("X", (LEG,)),), (TRIP,))
RELAY = Plan(
    (Run("T", 1), Run("T", 0)), (Block("X", (replace(LEG, alight="B"), Leg("T", 0, "B", "C"))),), (TRIP,)
)


@pytest.mark.parametrize(("name", "total"), [("4y-7p-14s", 38_902.5), ("5y-7p-50s", 162_104)])
def test_the_known_plans_cost_what_they_should(shared_data, name, total):
    instance = railga.read(shared_data / "scheduled" / name)
    verdict = railga.check(instance, railga.read_plan(shared_data / "scheduled" / f"{name}.plan.json"))
    assert verdict.feasible
    assert verdict.objective.total == pytest.approx(total)


def test_each_term_of_a_trip_that_wraps_round_the_cycle():
    # Ready in 3, it leaves in 5, reaches B in 6, misses the train that left in 6, leaves in 10 and arrives in 12.
    verdict = railga.check(line([("A", "C", 9, 3, 9)], unserved_car_cost=50), RELAY)
    assert verdict.feasible
    assert vars(verdict.objective) == pytest.approx(
        {"services": 200, "blocks": 15, "car_time": 72, "car_distance": 16, "handling": 40, "unserved": 50}
    )


def tight(**limits):
    return line([SHIPMENT], yards=[Yard(name, **limits) for name in "ABC"], block_build_periods=5)


def with_legs(*legs):
    return replace(PLAN, blocks=(*PLAN.blocks, Block("Y", legs)))


def with_trip(**changes):
    return replace(PLAN, itineraries=(TRIP, replace(TRIP, **{"cars": 0, **changes})))


BREACHES = [
    ("unknown_service", line([SHIPMENT]), replace(PLAN, services=(*PLAN.services, Run("U", 0)))),
    ("departure", line([SHIPMENT]), replace(PLAN, services=(*PLAN.services, Run("T", 4)))),
    ("departure", line([SHIPMENT], [replace(THROUGH, departure=1)]), replace(PLAN, services=RELAY.services)),
    ("repeated_id", line([SHIPMENT]), replace(PLAN, services=PLAN.services * 2)),
    ("repeated_id", line([SHIPMENT]), replace(PLAN, blocks=PLAN.blocks * 2)),
    ("service_runs", line([SHIPMENT]), replace(PLAN, services=())),
    ("halts", line([SHIPMENT], [replace(THROUGH, stops=None)]), with_legs(replace(LEG, alight="B"))),
    ("halts", line([SHIPMENT]), with_legs(Leg("T", 1, "C", "A"))),
    ("legs_join", line([SHIPMENT]), with_legs(LEG, LEG)),
    ("max_transfers", line([SHIPMENT], max_transfers=0), RELAY),
    ("max_trains", line([SHIPMENT], max_trains=1), RELAY),
    ("block_tracks", tight(block_tracks=1), PLAN),
    ("classification_capacity", tight(classification_capacity=7.9), PLAN),
    ("block_capacity", line([SHIPMENT], block_capacity=7.9), PLAN),
    ("service_capacity", line([SHIPMENT], [replace(THROUGH, capacity=7.9)]), PLAN),
    ("max_periods", line([("A", "C", 8, 3, 5)]), PLAN),
    ("max_periods", line([SHIPMENT]), with_trip(steps=(Step(2, "X"),))),
    ("must_be_served", line([("A", "C", 8.1, 3, 9)]), PLAN),
    ("too_many_cars", line([SHIPMENT]), with_trip(cars=0.1)),
    ("negative", line([SHIPMENT]), with_trip(cars=-1)),
    ("negative", line([SHIPMENT]), with_trip(steps=(Step(-1, "X"),))),
    ("unknown_shipment", line([SHIPMENT]), with_trip(shipment="S9")),
    ("unknown_block", line([SHIPMENT]), with_trip(steps=(Step(0, "Z"),))),
    ("steps_join", line([SHIPMENT]), with_trip(steps=TRIP.steps * 2)),
    ("steps_join", line([SHIPMENT]), with_trip(steps=())),
]


@pytest.mark.parametrize(("rule", "instance", "plan"), BREACHES, ids=[case[0] for case in BREACHES])
def test_each_breach_is_caught_and_can_be_shown(rule, instance, plan, tmp_path):
    assert {violation.rule for violation in railga.check(instance, plan).violations} == {rule}
    railga.write(plan, tmp_path / "plan", instance=instance)
    railga.write_report(plan, tmp_path / "plan.html", instance=instance)


def test_faults_of_services_and_periods_come_at_once():
    services = [
        replace(THROUGH, link_periods=(1,)),
        replace(THROUGH, id="U", link_periods=(1, 0), stops=("C",), departure=4),
    ]
    with pytest.raises(railga.InputError) as caught:
        line([("A", "C", 8, 4, 9)], services)
    assert {(fault.row, fault.column) for fault in caught.value.faults} == {
        (1, "link_periods"),
        (2, "link_periods"),
        (2, "stops"),
        (2, "departure"),
        (1, "ready"),
    }


def test_services_are_made_from_routes_speeds_and_stops():
    costs = {"service_cost": 50, "service_distance_cost": 2, "service_stop_cost": 7}
    made = {s.id: s for s in line([SHIPMENT], None, speed=5, express_speed=10, **costs).all_services}
    assert len(made) == 4 * 2 + 2 * 3
    assert made["VA-B-C/B"] == Service("VA-B-C/B", ("A", "B", "C"), (2, 2), 97, stops=("B",))
    assert made["VA-B-C/express"] == Service("VA-B-C/express", ("A", "B", "C"), (1, 1), 112.5)


def test_services_made_for_nothing_are_warned_of():
    with pytest.warns(railga.InputWarning, match="service_cost"):
        railga.solve(line([SHIPMENT], None), iterations=0)


def test_an_edited_trip_is_read_back_and_uneven_cars_are_named(tmp_path):
    blocks = Block("X", (replace(LEG, alight="B"),)), Block("Y", (replace(LEG, board="B"),))
    plan = Plan(PLAN.services, blocks, (Itinerary("S1", 8, (Step(0, "X"), Step(0, "Y"))),))
    railga.write(plan, tmp_path / "plan", instance=line([SHIPMENT]))
    sheet = tmp_path / "plan" / "trip_plans.csv"
    text = sheet.read_text()
    sheet.write_text(text.replace("S1,1,8,", "S1,1,5,"))
    assert railga.read_plan(tmp_path / "plan").itineraries == (replace(plan.itineraries[0], cars=5),)
    sheet.write_text(text.replace("S1,1,8,2", "S1,1,5,2"))
    with pytest.raises(railga.InputError, match=r"row 3, column 'cars'.* differs from row 2"):
        railga.read_plan(tmp_path / "plan")
