"""Generated instances, and the bundled example."""

from itertools import pairwise
from statistics import mean, median

import pytest

from railga import registry
from railga.errors import InputError
from railga.files.reading import read
from railga.train_design.check import check
from railga.train_design.direct_trains import direct_routes
from railga.train_design.generate import generate
from railga.train_design.plan import Leg, Plan, Train, Trip


def dedicated_plan(instance):
    routes = direct_routes(instance.links, instance.segments, instance.blocks)
    trains = tuple(Train(str(number), tuple(runs)) for number, runs in enumerate(routes))
    trips = []
    for block, train in zip(instance.blocks, trains, strict=True):
        board = train.stops.index(block.origin)
        trips.append(Trip(block.id, (Leg(train.id, board, train.stops.index(block.destination, board)),)))
    return Plan(trains, tuple(trips))


def test_seed_decides_all():
    assert generate(seed=3) == registry.find("Train Design").generate(seed=3) != generate(seed=4)


@pytest.mark.parametrize(("yards", "blocks"), [(2, 0), (2, 9), (3, 5), (4, 5), (7, 60), (20, 30), (90, 200)])
def test_all_traffic_can_be_carried(yards, blocks):
    for seed in range(10):
        instance = generate(yards=yards, blocks=blocks, seed=seed)
        assert (len(instance.yards), len(instance.blocks)) == (yards, blocks)
        verdict = check(instance, dedicated_plan(instance))
        assert (verdict.violations, verdict.objective.missed) == ((), 0)


@pytest.mark.parametrize("yards", [50, 600])
def test_shape_is_that_of_a_railway(yards):
    instance = generate(yards=yards, blocks=2 * yards)
    assert 1.3 <= len(instance.links) / yards <= 1.5
    assert 1.2 <= len(instance.segments) / yards <= 1.6
    assert mean(link.distance for link in instance.links) == pytest.approx(100, abs=1)
    assert {len(segment.path) - 1 for segment in instance.segments} == {1, 2, 3, 4}
    covered = {frozenset(hop) for segment in instance.segments for hop in pairwise(segment.path)}
    assert len(covered) == len(instance.links)
    assert len({yard.name for yard in instance.yards}) == yards
    cars = [block.cars for block in instance.blocks]
    assert 4 <= min(cars) < median(cars) < mean(cars) < max(cars) <= 85
    assert check(instance, dedicated_plan(instance)).objective.car_distance / 0.75 / sum(cars) < 900


def test_tightness_changes_only_the_room_on_links():
    loose, tight = generate(), generate(tightness=2)
    assert (loose.yards, loose.blocks, loose.segments) == (tight.yards, tight.blocks, tight.segments)
    assert {breach.rule for breach in check(tight, dedicated_plan(tight)).violations} == {"max_trains"}


def test_bad_sizes_are_refused_together():
    with pytest.raises(InputError) as caught:
        generate(yards=1, blocks=2.5, seed=-1, tightness=float("nan"))
    assert [fault.source for fault in caught.value.faults] == ["yards", "blocks", "seed", "tightness"]


def test_bundled_example(example_folder):
    instance = read(example_folder)
    assert (len(instance.yards), len(instance.blocks)) == (16, 45)
    assert all(yard.name and yard.lon and yard.lat for yard in instance.yards)
