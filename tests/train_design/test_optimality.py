"""The bound, the exact model and `auto` against exhaustive search, on tiny instances."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import railga
from railga.train_design import CrewSegment, Instance, Link, Yard
from tests.conftest import examples
from tests.train_design.exhaustive import optimum
from tests.train_design.small import instances, railway, small_instance

TINY = {"yards": 4, "segments": 3, "blocks": 3, "max_trains": (2, 1)}


@settings(max_examples=examples(40))
@given(instances(**TINY))
@pytest.mark.slow
def test_bound_then_optimum_and_mip_then_auto(instance):
    best = optimum(instance)
    exact = railga.solve(instance, method="mip")
    assert railga.bound(instance).value <= best
    assert (exact.stop_reason, exact.objective.total) == ("optimal", pytest.approx(best))
    assert exact.bound == pytest.approx(best)
    assert railga.solve(instance).objective.total >= best - 1e-6


@pytest.mark.parametrize("seed", range(150))
def test_auto_finds_the_optimum_and_the_bound_holds(seed):
    instance = small_instance(random.Random(seed).choice, **TINY)
    result = railga.solve(instance, bound=True)
    assert result.objective.total == pytest.approx(optimum(instance))
    assert result.bound <= result.objective.total


@settings(max_examples=examples(150))
@given(instances(yards=8, segments=9, blocks=14))
def test_on_larger_instances_auto_keeps_every_rule_and_stays_above_the_bound(instance):
    result = railga.solve(instance, iterations=3000, bound=True)
    assert railga.check(instance, result.plan).feasible
    assert 0 <= result.bound <= result.objective.total


def test_blocks_that_pay_for_a_train_only_together_are_carried():
    instance = railway({"AB": 10}, ["AB"] * 4, missed_car_cost=30)
    assert railga.solve(instance, method="ga").objective.total == 1200
    assert railga.solve(instance).objective.total == 900


def test_an_empty_run_mends_an_imbalance():
    plan = railga.solve(railway({"AB": 10}, ["AB"], train_imbalance_cost=1000)).plan
    assert [len(train.runs) for train in plan.trains] == [2]


@pytest.mark.parametrize("factor", [2**-7, 2**7])
def test_auto_is_the_same_at_any_scale_of_prices(factor):
    instance = railga.generate("train-design", yards=15, blocks=30, seed=4)
    prices = {
        name: value * factor for name, value in vars(instance.parameters).items() if name.endswith("_cost")
    }
    yards = [Yard(yard.id, yard.swap_cost * factor) for yard in instance.yards]
    scaled = Instance(**instance.tables() | {"yards": yards}, parameters=vars(instance.parameters) | prices)
    assert railga.solve(scaled, iterations=5000).plan == railga.solve(instance, iterations=5000).plan


def test_auto_beats_ga_and_stops_by_itself():
    instance = railga.generate("train-design", yards=25, blocks=50, seed=5)
    result = railga.solve(instance)
    assert result.stop_reason == "completed"
    assert result.objective.total < railga.solve(instance, method="ga").objective.total


def test_rounding_makes_the_bound_count_whole_trains():
    instance = railway({"AB": (10, 15)}, ["AB"] * 3, train_start_cost=0)
    assert railga.bound(instance).value == pytest.approx(railga.solve(instance).objective.total) == 600


def test_a_bound_that_is_stopped_early_still_holds():
    instance = railga.generate("train-design", yards=20, blocks=40, seed=6)
    values = [railga.bound(instance, time_limit=seconds).value for seconds in (0, 0.01, 0.03, 0.1, None)]
    assert 0 < values[0] == min(values) < max(values) == values[-1]
    assert values[-1] <= railga.solve(instance).objective.total


def test_the_bound_covers_tied_paths_that_the_search_does_not_list():
    side = range(6)
    links = [Link(f"{x}/{y}", f"{x + 1}/{y}", 1) for x in side[:-1] for y in side]
    links += [Link(f"{x}/{y}", f"{x}/{y + 1}", 1) for x in side for y in side[:-1]]
    path = ("0/0", "0/1", "0/2", "1/2", "1/3", "2/3", "2/4", "3/4", "3/5", "4/5", "5/5")
    blocks = [
        {"id": n, "origin": path[n], "destination": path[n + 1], "cars": 1, "length": 1, "weight": 1}
        for n in range(10)
    ]

    def grid(path):
        yards = [Yard(f"{x}/{y}") for x in side for y in side]
        segments = [CrewSegment("s", "0/0", "5/5", path)]
        parameters = railway({"AB": 1}, []).parameters
        return Instance(
            yards=yards, links=links, crew_segments=segments, blocks=blocks, parameters=parameters
        )

    assert railga.bound(grid(None)).value <= railga.solve(grid(path)).objective.total == 960


def test_the_bound_on_the_ras_example_is_below_its_best_plan(shared_data):
    assert (
        13_000
        < railga.bound(railga.read(shared_data / "train-design/ras2011-example.csv")).value
        <= 14_916.25
    )


def with_dear_terminals(seed):
    """No cost is typical here: one terminal or imbalance may cost as much as a hundred runs."""
    rng = random.Random(seed)
    plain = small_instance(rng.choice, yards=3, segments=2, blocks=3, max_trains=(2,))
    yards = [replace(yard, terminal_cost=rng.choice((0, 50, 2000))) for yard in plain.yards]
    prices = {"train_distance_cost": rng.choice((0, 1)), "train_imbalance_cost": 3000, "missed_car_cost": 500}
    return Instance(**plain.tables() | {"yards": yards}, parameters=vars(plain.parameters) | prices)


@pytest.mark.parametrize("seed", range(60))
def test_auto_finds_the_optimum_among_dear_terminals(seed):
    instance = with_dear_terminals(seed)
    assert railga.solve(instance).objective.total == pytest.approx(optimum(instance))


@pytest.mark.parametrize("seed", range(3))
def test_a_train_goes_out_and_back_to_a_yard_where_it_is_dear_to_end(seed):
    prices = {"train_distance_cost": 0, "car_distance_cost": 0, "missed_car_cost": 60}
    plain = railway({"AB": 80, "BC": 80}, ["CB", "AC", "BA"], train_imbalance_cost=4000, **prices)
    yards = [Yard("A", 300, terminal_cost=2500), Yard("B", 300, terminal_cost=100), Yard("C")]
    instance = Instance(**plain.tables() | {"yards": yards}, parameters=plain.parameters)
    (train,) = railga.solve(instance, seed=seed).plan.trains
    assert train.stops == tuple("CBABC")
