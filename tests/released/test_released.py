"""The two promises: programs keep working, and stored files keep opening. Never edit what these tests read."""

import json
from itertools import pairwise
from pathlib import Path

import pytest

import railga
from railga import registry
from railga.workbench.workspace import Workspace
from tests.released import interface

STORED = Path(__file__).with_name("railga-1")


def test_no_public_name_argument_or_flag_has_gone():
    assert set(interface.PINNED.read_text().splitlines()) - interface.current() == set()


def test_all_that_is_public_is_pinned():
    assert interface.current() - set(interface.PINNED.read_text().splitlines()) == set(), interface.__doc__


def holds(new, old):
    """Whether all of `old` is in `new`, which may have more keys."""
    if isinstance(old, dict):
        return all(name in new and holds(new[name], value) for name, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
@pytest.mark.parametrize("problem", registry.names())
def test_stored_files_open_whole(problem, ending, tmp_path):
    instance = railga.read(STORED / problem / f"instance{ending}")
    plan = railga.read_plan(STORED / problem / f"plan{ending}", instance=instance)
    for name, item in (("instance", instance), ("plan", plan)):
        railga.write(item, tmp_path / "again.json")
        stored = json.loads((STORED / problem / f"{name}.json").read_text("utf-8"))
        objective, _ = stored.pop("objective", None), stored.pop("run", None)
        assert holds(json.loads((tmp_path / "again.json").read_text("utf-8")), stored)
    verdict = railga.check(instance, plan)
    assert verdict.feasible
    assert verdict.objective.as_dict() == pytest.approx(objective)


@pytest.mark.parametrize("name", ["book.xlsx", "book"])
def test_a_stored_book_still_costs_what_its_plan_does(name):
    folder = STORED / "service-plan"
    instance = railga.read(folder / "instance.json")
    verdict = railga.check(instance, railga.read_plan(folder / name, instance=instance))
    assert verdict.feasible
    assert verdict.objective.as_dict() == pytest.approx(
        json.loads((folder / "plan.json").read_text("utf-8"))["objective"]
    )


def test_a_stored_journal_of_the_workbench_gives_its_scenarios_and_their_costs():
    folder = STORED / "service-plan"
    instance, plan = railga.read(folder / "instance.json"), railga.read_plan(folder / "plan.json")
    work = Workspace(instance, plan, folder / "instance.json+plan.json.workbench", lambda: plan)
    assert [(s.name, len(s.steps), s.position, s.locked) for s in work.scenarios.values()] == [
        ("Base", 3, 1, ["T1"]),
        ("Closed", 7, 6, ["T1"]),
    ]
    for scenario in work.scenarios.values():
        for before, step in pairwise(scenario.steps):
            change = step.version.score.terms["total"] - before.version.score.terms["total"]
            assert change == pytest.approx(step.cost)
