"""The bound against exhaustive search, and what each of its parts adds."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railga
from railga.engine.job import Job
from railga.train_design import CrewSegment
from railga.train_design.network import Network
from tests.conftest import examples
from tests.operating_plan.test_search import railway as operating_railway
from tests.train_design.exhaustive import optimum
from tests.train_design.small import RULES, instances, railway
from tests.train_design.test_bound import cheapest_packing, loads, one_link
from tests.train_design.test_optimality import TINY


def haulage_bound(instance):
    """With the blocks of a train design for shipments."""
    penalties = [block.cars * instance.parameters.missed_car_cost for block in instance.blocks]
    return Network(instance).core.haulage_bound(Job().budget(), penalties)[0]


@settings(max_examples=examples(80))
@given(instances(**TINY, rules=RULES))
def test_no_trains_haul_the_shipments_for_less_than_the_bound_on_haulage(instance):
    assert haulage_bound(instance) <= optimum(instance) * (1 + 1e-9)


@settings(max_examples=examples(150))
@given(instances(segments=6, blocks=8))
def test_nor_do_those_of_larger_plans(instance):
    assert haulage_bound(instance) <= railga.solve(instance, iterations=1000).objective.total * (1 + 1e-9)


@pytest.mark.parametrize(
    ("cars", "parameters", "least"),
    [
        (1, {}, 50 + 500 + 2 * 50),
        (1, {"crew_imbalance_cost": 200}, 50 + 700 + 2 * 50),
        (1, {"crew_imbalance_cost": 900}, 50 + 1000 + 2 * 50),
        (1, {"max_work_events_per_train": 1}, 50 + 500 + 2 * (50 + 175) / 2),
        (1, {"work_event_cost": 900}, 50 + 500 + 400),
        (250, {}, 250 * 50 + 3 * 500 + 2.5 * 2 * 50),
        (1, {"train_imbalance_cost": 100}, 50 + 700 + 2 * 50),
        (1, {"missed_car_cost": 80}, 0.9 * 80 + 0.1 * 50),
    ],
)
def test_it_counts_a_whole_train_its_stops_its_way_back_and_its_room(cars, parameters, least):
    instance = operating_railway({"AB": 50}, {"AB": cars}, **parameters)
    assert railga.bound(instance).value == pytest.approx(least, rel=0.01)


@settings(max_examples=examples(150))
@given(loads, st.sampled_from([5000, 150, 40]))
def test_whole_trains_for_a_set_of_yards_hold_for_every_packing(sizes, missed_car_cost):
    instance = one_link(sizes, None, missed_car_cost)
    assert haulage_bound(instance) <= cheapest_packing(sizes, None, missed_car_cost) * (1 + 1e-9)


def test_part_of_a_shipment_may_be_left_to_save_a_train():
    result = railga.solve(operating_railway({"AB": 50}, {"AB": 101}, missed_car_cost=200), bound=True)
    assert result.bound <= 100 * 50 + 500 + 400 + 200


def test_crews_may_come_back_by_a_tied_path():
    square = railway(
        {"AB": 10, "BD": 10, "AC": 10, "CD": 10}, ["AB", "BD", "DC", "CA"], crew_imbalance_cost=900
    )
    tables = square.tables() | {"crew_segments": [CrewSegment("s", "A", "D")]}
    instance = type(square)(**tables, parameters=replace(square.parameters, work_event_cost=0))
    assert haulage_bound(instance) <= railga.solve(instance).objective.total - 400 + 1e-6
