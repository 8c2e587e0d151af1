"""From a blocking plan to an instance of train design."""

from dataclasses import replace

import pytest

import railga
from railga import blocking
from tests.conftest import example

PRICES = {"train_start_cost": 9, "train_distance_cost": 1, "work_event_cost": 2, "missed_car_cost": 1e4}


def small():
    with pytest.warns(railga.InputWarning, match="no effect"):
        instance = blocking.Instance(
            links=[{"from": "A", "to": "B", "distance": 5, "Max length": 100}, blocking.Link("B", "C", 5)],
            shipments=[blocking.Shipment("x", "A", "C", 25), blocking.Shipment("y", "B", "C", 25)],
            parameters={"car_distance_cost": 3, "unserved_car_cost": 99},
        )
    return instance, blocking.Plan(
        (blocking.Routing("x", ("A", "B", "C")), blocking.Routing("y", ("B", "C")))
    )


@pytest.mark.filterwarnings("error")
def test_blocks_are_cut_to_the_limits_that_the_links_have_or_are_given():
    given = PRICES | {"car_length": 10, "car_weight": "2", "max_length": "300", "swap_cost": 4}
    derived = railga.derive("train-design", *small(), parameters=given)
    blocks = [(block.origin, block.cars, block.weight) for block in derived.blocks]
    assert blocks == [("A", 10, 20), ("A", 10, 20), ("A", 5, 10), ("B", 30, 60), ("B", 20, 40)]
    assert (derived.parameters.car_distance_cost, derived.parameters.train_start_cost) == (3, 9)
    assert {yard.swap_cost for yard in derived.yards} == {4}
    assert railga.solve(derived, iterations=500).objective.missed == 0


def test_what_is_assumed_or_left_behind_is_said():
    instance, plan = small()
    with pytest.warns(railga.InputWarning) as caught:
        railga.derive(
            "train-design", instance, replace(plan, shipments=plan.shipments[:1]), parameters=PRICES
        )
    assumed, unserved = (str(warning.message) for warning in caught)
    assert "tons: car_length=60, car_weight=70; give" in assumed and "with 25 cars" in unserved


def test_a_limit_below_one_car_is_pointed_out():
    with pytest.warns(railga.InputWarning, match="on 1 of the links, max_length is less than one car_length"):
        railga.derive("train-design", *small(), parameters=PRICES | {"car_length": 101, "car_weight": 1})


def test_an_operating_plan_gives_its_own_pieces():
    instance = example("operating-plan")
    plan = railga.solve(instance, iterations=0).plan
    derived = railga.derive("train-design", instance, plan)
    assert sorted(b.cars for b in derived.blocks) == pytest.approx(sorted(p.cars for p in plan.pieces))
    assert (derived.links, derived.crew_segments) == (instance.links, instance.crew_segments)


def test_what_cannot_be_derived_is_refused():
    instance, plan = small()
    astray = blocking.Plan((blocking.Routing("x", ("A", "Z", "C")),))
    for arguments, given, fault in [
        (("trains", instance, plan), {}, "is not a stage"),
        (("train-design", instance), {}, "give that plan too"),
        (("train-design", example("corridor"), plan), {}, "not from corridor"),
        (("train-design", instance, astray), {}, "passes Z"),
        (("train-design", instance, plan), {"max_length": "long"}, "'long' is not a number"),
        (("train-design", instance, plan), {"train_cost": 1}, "is not a known parameter"),
    ]:
        with pytest.raises(railga.InputError, match=fault):
            railga.derive(*arguments, parameters=given)
