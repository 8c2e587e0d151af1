"""`check`, `compare`, `derive` and `generate`: the calls that need no search."""

import inspect
from collections.abc import Mapping
from typing import Any

from railga import registry
from railga.comparison import Comparison
from railga.errors import Fault, InputError, shown
from railga.registry import problem_of
from railga.settings import suggest
from railga.tables import BaseInstance, BasePlan
from railga.verdict import Verdict


def check(instance: BaseInstance, plan: BasePlan) -> Verdict[Any]:
    """Score any plan, term by term, and list every rule that it breaks."""
    problem = problem_of(instance)
    return problem.check(instance, problem.own_plan(plan))


def compare(instance: BaseInstance, before: BasePlan, after: BasePlan) -> Comparison:
    """What changed from one plan to the other, and what each costs on `instance`."""
    verdicts = check(instance, before), check(instance, after)
    return Comparison(*verdicts, tuple(problem_of(instance).changes(instance, before, after)))


def derive(
    stage: str,
    instance: BaseInstance,
    plan: BasePlan | None = None,
    *,
    parameters: Mapping[str, object] | None = None,
) -> BaseInstance:
    """The instance of the next stage of planning. `parameters` are those of that stage."""
    make = registry.find_stage(stage)
    problem_of(instance)
    return make(instance, plan, parameters or {})


def generate(problem: str, *, seed: int = 0, **sizes: float) -> BaseInstance:
    """A seeded, realistic instance. Each problem's page lists its `sizes`."""
    found = registry.find(problem)
    known = [name for name in inspect.signature(found.generate).parameters if name != "seed"]
    if unknown := [name for name in sizes if name not in known]:
        message = f"is not a size or an option of {found.name}"
        raise InputError(
            Fault(value=shown(name), message=message, remedy=suggest(name, known)) for name in unknown
        )
    return found.generate(seed=seed, **sizes)
