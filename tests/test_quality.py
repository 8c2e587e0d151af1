"""Plan quality at fixed seeds and iterations, so that a worse search fails.

Each limit lies above the mean of three seeds by more than other seeds differ, and below that of a quarter of the steps.
A search that has become better needs a lower one.
"""

from statistics import mean

import pytest

import railga

CASES = [
    ("train-design", {"yards": 60, "blocks": 150}, 20_000, 1_372_000),
    ("train-design", {"yards": 50, "blocks": 120, "rules": True}, 10_000, 1_276_500),
    ("train-design", {"yards": 40, "blocks": 120, "tightness": 5}, 12_000, 1_950_000),
    ("blocking", {"yards": 60, "shipments": 900, "tightness": 2}, 150_000, 1_499_500),
    ("blocking", {"yards": 40, "shipments": 500, "rules": True}, 50_000, 2_595_000),
    ("operating-plan", {"yards": 40, "shipments": 400}, 60_000, 791_500),
    ("service-plan", {"yards": 30, "shipments": 250}, 60_000, 410_500),
    ("formation", {"yards": 40, "shipments": 600, "tightness": 2}, 60_000, 1_075_400),
    ("scheduled", {"yards": 12, "shipments": 200}, 15_000, 616_800),
    ("timetable", {"yards": 40, "trains": 100, "trips": 1000}, 150_000, 827_000),
]


@pytest.mark.parametrize(("problem", "sizes", "iterations", "limit"), CASES)
def test_the_search_is_as_good_as_it_was(problem, sizes, iterations, limit):
    instance = railga.generate(problem, seed=1, **sizes)

    def total(steps):
        return mean(railga.solve(instance, iterations=steps, seed=seed).objective.total for seed in range(3))

    assert total(iterations) < limit < total(iterations // 4)


@pytest.mark.parametrize("problem", ["train-design", "blocking", "operating-plan", "timetable"])
def test_counting_steps_accounts_for_them_and_changes_no_plan(problem):
    instance = railga.generate(problem, seed=1)
    plain = railga.solve(instance, iterations=3000, seed=1)
    counted = railga.solve(instance, iterations=3000, seed=1, settings={"count_steps": True})

    assert plain.steps is None
    assert counted.plan == plain.plan
    assert 1500 < sum(kind["tried"] for name, kind in counted.steps.items() if name != "graft") <= 3000
    assert all(kind["kept"] <= kind["tried"] for kind in counted.steps.values())
    assert sum(kind["gain"] for kind in counted.steps.values()) > 0
