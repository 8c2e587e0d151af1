"""What each problem gets from the shared layers, on its bundled example."""

import _thread
import pickle

import pytest

import railga
from railga import registry
from tests.conftest import example, run

pytestmark = pytest.mark.parametrize("problem", registry.names())
#: What `change_cost` does not weigh.
UNPRICED = {"scheduled": {"shipment"}}


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_instances_and_plans_go_round_every_form(problem, ending, tmp_path):
    instance = example(problem)
    result = railga.solve(instance, iterations=3000)
    railga.write(instance, tmp_path / f"instance{ending}")
    railga.write(result, tmp_path / f"plan{ending}")
    assert railga.read(tmp_path / f"instance{ending}") == instance
    assert railga.read_plan(tmp_path / f"plan{ending}", instance=instance) == result.plan
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(railga.InputError, match="is a plan, but an instance is wanted"):
        railga.read(tmp_path / f"plan{ending}")


def test_a_sheet_names_the_yards_that_it_lists(problem):
    instance = example(problem)
    names = {yard.id: yard.name for yard in getattr(instance, "yards", ())}
    tables = railga.solve(instance, iterations=0).tables().values()
    pairs = [(t[h], t.get(f"{h}_name")) for t in tables for h in ("yard", "origin", "destination") if h in t]
    assert any(found for _, found in pairs) == bool(names)
    assert all(found == list(map(names.get, ids)) for ids, found in pairs if names)


@pytest.mark.parametrize(("method", "iterations"), [("auto", 20_000), ("ga", 6)])
def test_a_seed_gives_one_plan_at_any_thread_count(problem, method, iterations):
    if method not in registry.find(problem).methods:
        method, iterations = "auto", 500
    plans = [
        railga.solve(example(problem), method=method, iterations=iterations, threads=n).plan
        for n in (1, 2, 5)
    ]
    assert plans[0] == plans[1] == plans[2]


def test_ctrl_c_keeps_a_checked_plan(problem):
    with pytest.raises(railga.Interrupted) as caught:
        railga.solve(example(problem), time_limit=600, progress=lambda now: _thread.interrupt_main())
    assert railga.check(example(problem), caught.value.plan).feasible


def test_the_commands_from_a_template_to_a_comparison(problem, tmp_path):
    instance, first, second = tmp_path / "instance", tmp_path / "first.json", tmp_path / "second.json"
    sign = registry.find(problem).sign
    assert run("generate", problem, "--tightness", 2, "-o", instance).returncode == 0
    assert run("solve", instance, "--iterations", 0, "-o", first).returncode == 0
    assert run("solve", instance, "--iterations", 5000, "--start", first, "-o", second).returncode == 0
    assert "The plan keeps every rule" in run("check", instance, second).stdout
    assert float(run("compare", instance, first, second).stdout.split()[-1].replace(",", "")) * sign < 0
    assert run("report", instance, second, "-o", tmp_path / "report.html").returncode == 0


def test_a_start_is_never_made_worse_and_a_high_price_forbids_changes(problem):
    instance, sign = example(problem), registry.find(problem).sign
    start = railga.solve(instance, iterations=3000, seed=1)
    again = railga.solve(instance, iterations=0, start=start.plan)
    assert sign * again.objective.total <= sign * start.objective.total + 1e-6
    rough = railga.solve(instance, iterations=0).plan
    kept = railga.solve(instance, iterations=3000, start=rough, change_cost=1e9).plan
    assert {change.kind for change in railga.compare(instance, rough, kept).changes} <= UNPRICED.get(
        problem, set()
    )


@pytest.mark.filterwarnings("ignore:the lock has no effect")
def test_a_lock_on_the_whole_plan_keeps_it_and_can_add_only_what_it_left_behind(problem):
    instance = example(problem)
    lock = railga.solve(instance, iterations=1000)
    again = railga.solve(instance, iterations=1000, lock=lock.plan, seed=1)
    changes = railga.compare(instance, lock.plan, again.plan).changes
    assert not [change for change in changes if change.before or change.how == "dropped"]
    assert not changes or again.objective.unserved < lock.objective.unserved
