"""Every method begins with a complete plan, and says so if it had no time for one."""

import pickle
import re

import pytest

import railga
from railga import registry
from railga.api.solving import carry_out
from railga.engine.first_plan import rounded_up
from railga.engine.job import Job
from railga.engine.method import Inputs
from railga.operating_plan import solve as operating_solve
from tests.conftest import example

METHODS = [(problem, method) for problem in registry.names() for method in registry.find(problem).methods]
NEEDS = r"needs? a time limit of about [\d,]+ s"


def without_time(instance, method="auto", grace=0.0):
    """A grace of 0 stands for an instance so large that nothing is done in it."""
    job = Job()
    job.clock.limit, job.clock.grace = 0.0, grace
    return carry_out(Inputs(instance), job, method)


@pytest.mark.parametrize(("problem", "method"), METHODS)
def test_with_no_time_to_search_the_plan_is_still_complete(problem, method):
    instance = railga.generate(problem, **({"yards": 6, "blocks": 8} if problem == "train-design" else {}))
    result = without_time(instance, method, grace=600.0)
    terms = result.objective.as_dict()
    assert (result.stop_reason, result.iterations, result.warnings) == ("time_limit", 0, ())
    assert terms.get("missed", 0) + terms.get("unserved", 0) <= 0.2 * terms["total"]
    assert terms["total"] > 0


@pytest.mark.parametrize("problem", ["train-design", "blocking", "operating-plan", "scheduled"])
def test_a_first_plan_that_is_cut_short_says_what_it_needs(problem):
    instance = example(problem)
    instance = instance if problem == "train-design" else instance.with_parameters(unserved_car_cost=1e5)
    result = without_time(instance)
    assert re.search(f"cut short with .*% of the traffic tried; a complete one {NEEDS}", result.warnings[0])
    assert result.run()["warnings"] == list(result.warnings)


def test_where_all_must_be_served_the_error_says_what_it_needs():
    with pytest.raises(railga.NoPlanError, match=NEEDS) as caught:
        without_time(example("blocking").with_parameters(unserved_car_cost=None))
    assert not caught.value.proved


def test_formation_falls_back_on_local_trains_and_claims_no_bound_from_them():
    listed = railga.generate("formation")
    tables = listed.tables() | {"trains": None}
    instance = type(listed)(**tables, parameters=listed.parameters).with_parameters(yard_time=10)
    result = without_time(instance)
    assert re.search(f"all cars ride local ones; .* {NEEDS}", result.warnings[0])
    assert {len(train.path) for train in result.plan.trains} == {2}
    job = Job()
    job.clock.limit = job.clock.grace = 0.0
    assert registry.find("formation").bound(instance, job) == (0, "time_limit")
    whole = railga.solve(instance, iterations=0)
    assert whole.objective.total < result.objective.total
    assert pickle.loads(pickle.dumps(whole)) == whole


def test_the_first_plan_stands_in_for_a_genetic_algorithm_only_if_that_is_cut_short():
    instance, chosen = railga.generate("blocking"), {"population": 8, "feasible_founders": 0, "repair": False}
    first = railga.solve(instance, iterations=0).objective.total
    own = railga.solve(instance, method="ga", iterations=0, settings={"population": 8, "repair": False})
    assert own.objective.total == pytest.approx(own.history[-1].total)
    assert own.objective.total > first
    with pytest.warns(RuntimeWarning, match="did not beat the quick first plan"):
        stopped = railga.solve(
            instance, method="ga", iterations=10**9, settings=chosen, progress=lambda now: now.iterations > 0
        )
    assert stopped.objective.total == pytest.approx(stopped.history[-1].total) == first


def test_an_operating_plan_gives_the_reason_of_the_half_that_was_cut_short():
    result = railga.solve(railga.generate("operating-plan", yards=5, shipments=4), method="mip", iterations=0)
    assert result.stop_reason == "iterations"
    assert result.objective.unserved == result.objective.missed == 0


def test_a_large_network_with_little_traffic_gets_the_plan_of_a_small_one():
    small = railga.generate("blocking", yards=8, shipments=12).with_parameters(same_next_block=True)
    idle = [{"id": f"idle{number}", "max_blocks": 0} for number in range(5000)]
    large = type(small)(**small.tables() | {"yards": [*small.yards, *idle]}, parameters=small.parameters)
    totals = [railga.solve(instance, iterations=10_000).objective.total for instance in (small, large)]
    assert totals[1] == pytest.approx(totals[0])


def test_many_blocks_are_all_carried_by_the_first_plan():
    assert not railga.solve(railga.generate("train-design", yards=40, blocks=1200), iterations=0).plan.missed


def test_times_are_rounded_up_to_two_digits():
    assert [rounded_up(seconds) for seconds in (0.2, 12.1, 99.5, 1234)] == ["1", "13", "100", "1,300"]


def test_an_operating_plan_needs_what_its_halves_lack_and_its_fixed_costs_only_once(monkeypatch):
    monkeypatch.setattr(operating_solve, "seconds_missing", lambda seconds, share: 1000.0)
    result = without_time(example("operating-plan").with_parameters(unserved_car_cost=1e5))
    # Twice 1,000 s over blocking's share, and the little that was spent.
    assert "about 5,100 s" in result.warnings[0]
