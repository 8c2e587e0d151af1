"""Huge numbers that change nothing: a long link that nothing needs, and limits that nothing reaches."""

from dataclasses import fields, replace

import pytest

import railga
from railga import registry
from railga.blocking.network import Network as BlockingNetwork
from railga.formation.network import Network as FormationNetwork
from railga.scheduled.network import Network as ScheduledNetwork
from railga.train_design.network import Network as TrainNetwork
from tests.conftest import example

NETWORKS = {
    "train-design": TrainNetwork,
    "blocking": BlockingNetwork,
    "formation": FormationNetwork,
    "scheduled": ScheduledNetwork,
}
TINY = {
    "train-design": {"yards": 4, "blocks": 3},
    "blocking": {"yards": 5, "shipments": 6},
    "operating-plan": {"yards": 3, "shipments": 2},
    "service-plan": {"yards": 3, "shipments": 2},
    "formation": {"yards": 5, "shipments": 5},
    "corridor": {"loops": 2, "flows": 5},
    "scheduled": {"yards": 3, "shipments": 3, "periods": 2},
    "timetable": {"yards": 4, "trains": 3, "trips": 4},
}


def changed(instance, **tables):
    return type(instance)(**instance.tables() | tables, parameters=instance.parameters)


def with_long_link(instance, length, *, is_spur):
    """To a new yard, or between two that have no link. Crews and services are made for it as for any other."""
    linked = {frozenset((link.origin, link.destination)) for link in instance.links}
    start, *others = (yard.id for yard in instance.yards)
    end = "far" if is_spur else next(yard for yard in others if frozenset((start, yard)) not in linked)
    measure = "time" if instance.problem == "formation" else "distance"
    tables = {
        "yards": [*instance.yards, *[{"id": end}] * is_spur],
        "links": [*instance.links, {"from": start, "to": end, measure: length}],
    }
    if getattr(instance, "crew_segments", None):
        tables["crew_segments"] = [
            *instance.crew_segments,
            {"id": "far", "from": start, "to": end, "path": [start, end]},
        ]
    return changed(instance, **tables)


@pytest.mark.parametrize("problem", NETWORKS)
@pytest.mark.parametrize("is_spur", [True, False])
def test_an_unused_long_link_leaves_the_scale_of_the_search_alone(problem, is_spur):
    instance = example(problem)
    unit = NETWORKS[problem](with_long_link(instance, 2e9, is_spur=is_spur)).core.cost_unit()
    assert unit == pytest.approx(NETWORKS[problem](instance).core.cost_unit(), rel=0.05)


@pytest.mark.parametrize("problem", NETWORKS)
def test_an_unused_long_link_leaves_the_plan_as_good(problem):
    instance = example(problem)
    usual, far = (
        min(railga.solve(its, iterations=10_000, seed=seed).objective.total for seed in (1, 2))
        for its in (instance, with_long_link(instance, 2e9, is_spur=True))
    )
    assert far <= 1.02 * usual


def test_a_long_arc_without_room_leaves_a_corridor_s_optimum_alone():
    instance = example("corridor")
    closed, far = (
        railga.solve(
            changed(instance, loops=[*instance.loops, railga.corridor.Loop("far", length, 1, 0, None)])
        )
        for length in (1, 1e12)
    )
    assert (far.objective.total, far.bound) == pytest.approx((closed.objective.total, closed.bound), rel=1e-6)


def test_a_prohibitive_cost_at_one_yard_leaves_the_scale_alone():
    instance = example("blocking")
    dear = changed(instance, yards=[*instance.yards, {"id": "dear", "handling_cost": 1e9}])
    assert BlockingNetwork(dear).core.cost_unit() == pytest.approx(BlockingNetwork(instance).core.cost_unit())


def with_limits(instance, limit):
    def lifted(row):
        names = (field.name for field in fields(row))
        limits = [n for n in names if n.startswith("max_") or n.endswith(("_capacity", "_tracks"))]
        return replace(
            row,
            **{
                name: limit for name in limits if not name.startswith(("max_service", "max_hold", "max_crew"))
            },
        )

    tables = {name: [lifted(row) for row in rows] for name, rows in instance.tables().items()}
    return type(instance)(**tables, parameters=lifted(instance.parameters))


@pytest.mark.parametrize("problem", registry.names())
def test_the_largest_legal_limits_are_as_none_in_the_exact_model_and_the_bound(problem):
    instance, sign = railga.generate(problem, seed=2, **TINY[problem]), registry.find(problem).sign
    best = railga.solve(with_limits(instance, None), iterations=5000).objective.total
    result = railga.solve(with_limits(instance, 1e15), method="mip", bound=True, iterations=200)
    assert not result.warnings
    assert sign * result.bound <= sign * best + 1e-6 * abs(best)
    # A service plan's mip solves its halves in turn.
    assert result.objective.total == pytest.approx(best, rel=0.15 if problem == "service-plan" else 0.02)
