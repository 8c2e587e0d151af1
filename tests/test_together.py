"""Threads that anneal one plan. What they find depends on their timing; that it is a true plan does not."""

import pytest

import railga


@pytest.mark.parametrize("threads", [2, 5])
@pytest.mark.parametrize(
    ("problem", "sizes"),
    [
        ("scheduled", {"yards": 6, "shipments": 40}),
        ("operating-plan", {"yards": 12, "shipments": 60}),
        ("operating-plan", {"yards": 8, "shipments": 40, "rules": True}),
    ],
)
def test_the_copies_stay_alike(problem, sizes, threads):
    """With debug assertions, the core ends by checking that every thread's copy has the same cost."""
    instance = railga.generate(problem, **sizes)
    result = railga.solve(instance, time_limit=1, threads=threads, settings={"population": 1})
    assert railga.check(instance, result.plan).feasible
    assert result.objective.total == pytest.approx(result.history[-1].total)
