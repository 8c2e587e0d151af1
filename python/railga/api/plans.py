"""`check`, `compare`, `derive` and `generate`: the calls that need no search."""

import inspect
from collections.abc import Mapping
from typing import Any

from railga import registry
from railga.api.comparing import Source, compared
from railga.comparison import Comparison
from railga.errors import Fault, InputError, shown, warn
from railga.names import suggestion
from railga.registry import problem_of
from railga.tables import BaseInstance, BasePlan
from railga.verdict import Verdict


def check(instance: BaseInstance, plan: BasePlan) -> Verdict[Any]:
    """Score any plan, term by term, and list every rule that it breaks, with its figures and cautions."""
    problem = problem_of(instance)
    verdict = problem.review(instance, plan := problem.own_plan(plan))
    if advice := moved_ids_advice(instance, plan):
        warn(advice)
    return verdict


def moved_ids_advice(instance: BaseInstance, plan: BasePlan) -> str | None:
    _, moves = problem_of(instance).follow(instance, plan)
    if not moves.followed:
        return None
    old, new = next(iter(moves.followed.items()))
    return (
        f"the ids look moved, as when rows of the traffic are added, removed or sorted: {len(moves.followed):,} of "
        f"the plan's {moves.kind}s now have other ids ({old} is now {new}). Checking takes ids as they stand; "
        "to follow them, solve with this plan as the start or the lock, or give the traffic ids of your own"
    )


def compare(
    instance: BaseInstance,
    before: BasePlan,
    after: BasePlan,
    *,
    after_instance: BaseInstance | None = None,
    simulate: bool = False,
) -> Comparison:
    """What changed from one plan to the other, and what each costs on `instance`, or the second on `after_instance`.

    The comparison's `warnings` say if either was not made for its instance. With `simulate`, both are also
    run on the same draws, for the change in their share on time.
    """
    instances = [instance] if after_instance is None else [instance, after_instance]
    return compared(
        instances, (before, after), (Source("the first plan"), Source("the second plan")), simulate=simulate
    )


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
            Fault(value=shown(name), message=message, remedy=suggestion(name, known)) for name in unknown
        )
    return found.generate(seed=seed, **sizes)
