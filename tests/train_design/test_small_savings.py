"""With a price on changes, every saving that is worth its changes is found, and no change comes with it that is not."""

import random
from dataclasses import replace

import pytest

import railga
from railga.train_design import Run, Train
from tests.train_design.exhaustive import optimum
from tests.train_design.small import small_instance


def priced(instance, start, plan, price):
    changes = railga.compare(instance, start, plan).changes
    charged = [change for change in changes if change.how != "now carried"]
    return railga.check(instance, plan).objective.total + price * len(charged)


@pytest.mark.parametrize("seed", range(80))
def test_replanning_does_as_well_as_changing_to_the_optimum(seed):
    instance = small_instance(random.Random(seed).choice, yards=4, segments=3, blocks=3, max_trains=(2, 1))
    best = railga.solve(instance)
    assert best.objective.total == pytest.approx(optimum(instance))
    other = instance.with_parameters(car_distance_cost=50, missed_car_cost=1e5, crew_imbalance_cost=5000)
    start = railga.solve(other, iterations=100).plan
    saving = priced(instance, start, start, 0) - best.objective.total
    changes = priced(instance, start, best.plan, 1) - best.objective.total
    price = max(0.8 * saving / max(changes, 1), 1)

    found = railga.solve(instance, start=start, change_cost=price).plan

    least = min(priced(instance, start, plan, price) for plan in (start, best.plan))
    assert priced(instance, start, found, price) <= least + 1e-6


def with_empty_train(instance, plan, seed):
    """It runs three links out and back."""
    rng = random.Random(seed)
    ends = [((k.origin, k.destination), str(n)) for n, k in enumerate(instance.links, 1)]
    runs = [Run(name, path) for pair, name in ends for path in (pair, pair[::-1])]
    out = [rng.choice(runs)]
    while len(out) < 3:
        out.append(rng.choice([run for run in runs if run.path[0] == out[-1].path[-1]]))
    back = [Run(run.segment, run.path[::-1]) for run in reversed(out)]
    return replace(plan, trains=(*plan.trains, Train("EMPTY", (*out, *back))))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("problem", "traffic"), [("train-design", {"blocks": 25}), ("operating-plan", {"shipments": 40})]
)
def test_an_empty_train_is_dropped_though_that_barely_pays(problem, traffic, seed):
    made = railga.generate(problem, yards=12, seed=seed, **traffic)
    links = [replace(link, max_trains=None) for link in made.links]
    instance = type(made)(
        **made.tables() | {"links": links, "crew_segments": None}, parameters=made.parameters
    )
    good = railga.solve(instance, iterations=10_000)
    start = with_empty_train(instance, good.plan, seed)
    price = 0.9 * (railga.check(instance, start).objective.total - good.objective.total)

    found = railga.solve(instance, start=start, change_cost=price, iterations=3000).plan

    assert priced(instance, start, found, price) <= good.objective.total + price + 1e-6
