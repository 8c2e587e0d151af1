"""The search over both halves at once. The checked core also recounts every cost and limit as it goes."""

import random

import pytest
from hypothesis import given, settings

import railga
from railga.operating_plan import Instance, Plan
from railga.tables.raw.from_python import cells_of
from tests.blocking.small import instances_with_rules
from tests.conftest import examples
from tests.train_design.small import PRICES


def railway(links, shipments, **parameters):
    return Instance(
        yards=[
            {"id": yard, "handling_cost": 1} for yard in sorted({yard for ends in links for yard in ends})
        ],
        links=[{"from": a, "to": b, "distance": far, "max_length": 100} for (a, b), far in links.items()],
        shipments=[
            {"id": a + b, "origin": a, "destination": b, "cars": n} for (a, b), n in shipments.items()
        ],
        parameters=PRICES | {"car_length": 1, "car_weight": 1} | parameters,
    )


def totals(instance):
    """Of one pass, and of the search."""
    return [railga.solve(instance, iterations=5000, settings={"rounds": n}) for n in (1, 4)]


def test_a_shipment_is_reclassified_where_that_saves_a_train():
    instance = railway({"AB": 50, "BC": 50}, {"AB": 10, "AC": 10, "BC": 10}, max_blocks_per_train=1)
    one_pass, both = totals(instance)
    assert (len(one_pass.plan.pieces), one_pass.objective.train_distance) == (3, 2000)
    assert (len(both.plan.pieces), both.objective.train_distance) == (2, 1000)


def test_a_block_is_cut_to_fill_the_room_on_two_trains():
    shipments = {"AB": 60, "AC": 60, "AD": 60}
    instance = railway({"AB": 100, "BC": 1, "CD": 1}, shipments, max_reclassifications=0)
    one_pass, both = totals(instance)
    assert one_pass.objective.train_distance > 3000 > 2100 > both.objective.train_distance
    assert len(both.plan.pieces) > 3


def with_trains(base):
    """Cars of mixed sizes, on trains that are short for them."""
    pick = random.Random(repr(base.shipments)).choice
    links = [
        {"from": k.origin, "to": k.destination, "distance": k.distance}
        | {
            "max_length": pick([5, 12, 40]),
            "max_weight": pick([15, None]),
            "max_trains": pick([0, 2, 5, None, None]),
        }
        for k in base.links
    ]
    shipments = [
        cells_of(s) | {"car_length": pick([0, 1, 3]), "car_weight": pick([1, 2])} for s in base.shipments
    ]
    tables = {name: rows for name, rows in base.tables().items() if name != "block_distances"}
    more = {
        "car_length": 1,
        "car_weight": 1,
        "missed_car_cost": pick([20, 150, 5000]),
        "max_blocks_per_train": pick([1, 2, None]),
        "max_swaps_per_block": pick([0, 1, None]),
        "crew_imbalance_cost": pick([0, 300]),
        "train_imbalance_cost": pick([0, 500]),
        "max_train_distance": pick([40, None]),
    }
    return Instance(
        **tables | {"links": links, "shipments": shipments}, parameters=PRICES | vars(base.parameters) | more
    )


@settings(max_examples=examples(80))
@given(instances_with_rules(yards=5, shipments=7, unserved=[200, 30]))
def test_under_any_rules_the_search_counts_as_the_checker_does_and_stays_above_the_bound(base):
    instance = with_trains(base)
    result = railga.solve(instance, iterations=2000, bound=True)
    assert railga.check(instance, result.plan).feasible
    assert result.history[-1].total == pytest.approx(result.objective.total)
    assert result.bound <= result.objective.total


def test_cars_leave_and_join_a_block_beside_its_locked_piece():
    instance = railway({"AB": 50, "BC": 50}, {"AB": 130, "AC": 10, "BC": 10}, max_blocks_per_train=1)
    plan = railga.solve(instance, iterations=0).plan
    piece = max(plan.pieces, key=lambda piece: piece.cars)
    (trip,) = (trip for trip in plan.blocks if trip.id == piece.id)
    (train,) = (train for train in plan.trains if train.id == trip.legs[0].train)
    lock = Plan(plan.shipments[:1], (piece,), (train,), (trip,))
    found = railga.solve(instance, lock=lock, iterations=5000).plan
    assert piece in found.pieces
    assert [p.cars for p in found.pieces if (p.origin, p.destination) == ("A", "B")] == pytest.approx(
        [100, 40]
    )


def test_a_block_of_no_cars_needs_no_piece():
    instance = railway({"AB": 50, "BC": 50}, {"AB": 0, "AC": 10})
    assert [piece.cars for piece in railga.solve(instance, iterations=2000).plan.pieces] == [10]


def test_the_thread_count_does_not_change_a_large_plan_under_an_iteration_limit():
    instance = railga.generate("operating-plan", yards=25, shipments=220)
    one, three = (railga.solve(instance, iterations=3000, threads=n).plan for n in (1, 3))
    assert one == three


def test_a_price_on_changes_still_lets_a_change_pay():
    instance = railway({"AB": 50, "BC": 50}, {"AB": 10, "AC": 10, "BC": 10}, max_blocks_per_train=1)
    one_pass, both = totals(instance)
    cheap, dear = (
        railga.solve(instance, start=one_pass.plan, change_cost=price, iterations=5000)
        for price in (20, 5000)
    )
    assert (cheap.objective.total, dear.objective.total) == (both.objective.total, one_pass.objective.total)
