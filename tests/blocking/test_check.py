import json

import pytest

import railga
from railga.blocking import CandidateBlock, Link, Plan, Routing, Shipment
from tests.blocking.small import four_yards


def plan(**paths):
    return Plan(
        tuple(
            Routing(name, tuple(via)) for name, via in ({"AB": "AB", "AC": "ABC", "AD": "AD"} | paths).items()
        )
    )


@pytest.mark.parametrize(
    "name", ["four-yards", "four-yards-tight", "grid16", "cp", "kcs", "random-50x521", "bnsf"]
)
def test_the_best_known_plans_score_as_published(shared_data, name):
    path = shared_data / "blocking" / f"{name}.plan.json"
    verdict = railga.check(railga.read(shared_data / "blocking" / name), railga.read_plan(path))
    assert verdict.violations == ()
    assert verdict.objective.total == pytest.approx(
        json.loads(path.read_text())["objective"]["total"], rel=1e-9
    )


def test_the_terms():
    verdict = railga.check(four_yards(car_distance_cost=2, unserved_car_cost=7), plan(AB=""))
    assert verdict.objective.as_dict() == {
        "total": 1640,
        "car_distance": 860,
        "handling": 80,
        "blocks": 0,
        "unserved": 700,
    }


TWO_FOR_C = [Shipment("AB", "A", "B", 1), Shipment("AC", "A", "C", 1), Shipment("AD", "A", "C", 1)]


@pytest.mark.parametrize(
    ("instance", "broken", "rule"),
    [
        (four_yards(), plan(AB=""), "must_be_served"),
        (four_yards(), plan(AC="AB"), "via_ends"),
        (four_yards(), plan(AC="AXC"), "unknown_yard"),
        (four_yards(), plan(XY="AB"), "unknown_shipment"),
        (four_yards(), Plan(plan().shipments * 2), "repeated_id"),
        (four_yards(), plan(AC="ABABC"), "yard_twice"),
        (four_yards(), plan(AC="AC"), "max_blocks"),
        (four_yards(79), plan(), "max_cars"),
        (four_yards(), plan(AC="ADC"), "max_detour"),
        (four_yards(max_reclassifications=0), plan(), "max_reclassifications"),
        (four_yards(max_block_cars=179), plan(), "max_block_cars"),
        (four_yards(min_block_cars=81), plan(), "min_block_cars"),
        (four_yards(tables={"candidate_blocks": [CandidateBlock("A", "B")]}), plan(), "candidate_blocks"),
        (four_yards(tables={"candidate_blocks": [CandidateBlock("A", "B", 5)]}), plan(), "max_block_cars"),
        (four_yards(tables={"shipments": TWO_FOR_C}, same_next_block=True), plan(AD="AC"), "same_next_block"),
        (four_yards(tables={"links": [Link("A", "B", 1), Link("B", "C", 1)]}), plan(), "no_track"),
    ],
)
def test_each_rule_is_caught(instance, broken, rule):
    assert railga.check(four_yards(), plan()).feasible
    assert rule in {violation.rule for violation in railga.check(instance, broken).violations}


def test_bad_input_is_located():
    with pytest.raises(railga.InputError) as caught:
        four_yards(
            tables={"shipments": [Shipment("s", "Y", "A", 1), Shipment("s", "A", "Z", -1)]}, max_detour=0.5
        )
    assert len(caught.value.faults) == 5
