"""Two plans, on one instance or each on its own: what changed, and first whether either was made for another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isclose

from railga.comparison import Change, Comparison
from railga.errors import InputError
from railga.railway.figures import cars_text, counted, named
from railga.registry import problem_of
from railga.simulation.measuring import change_on_time, measured
from railga.simulation.timed import require_timed
from railga.tables import BaseInstance, BasePlan
from railga.tables.differences import differences

BOTH_HERE = (
    "both plans are costed on this one instance, so the change in cost is not what a change of traffic, "
    "track or prices saves or costs; for that, give each plan its own instance: "
    "railga compare INSTANCE PLAN INSTANCE PLAN"
)


@dataclass(frozen=True)
class Source:
    """What to call a plan, and the total that its file states."""

    name: str
    total: float | None = None


class _Side:
    """One plan, with its traffic under the instance's ids."""

    def __init__(self, instance: BaseInstance, plan: BasePlan, source: Source) -> None:
        problem = problem_of(instance)
        self.plan, self.moves = problem.follow(instance, problem.own_plan(plan), allow_slips=False)
        self.source, self.verdict = source, problem.review(instance, self.plan)
        self.instance = instance
        self.kind = problem.entries.kind if problem.entries else ""
        self.known = dict.fromkeys(problem.entries.ids(self.plan) if problem.entries else ())
        # An empty plan stands for doing nothing, on any instance.
        rows = getattr(instance, problem.traffic[0]) if self.known else ()
        self.unknown = [r.id for r in rows if r.id not in self.known and getattr(r, problem.traffic[1])]
        ids = {row.id for row in rows}
        self.foreign = dict.fromkeys(name for name in self.known if name not in ids)
        self.is_empty = not any(vars(plan).values())

    def warning(self) -> str | None:
        name, stated, total = self.source.name, self.source.total, self.verdict.objective.total
        signs = list(self._other_traffic())
        how = "" if signs else ", or has been edited"
        if not self.verdict.feasible and not self.is_empty:
            signs.append(f"it breaks rules of this instance: {len(self.verdict.violations):,}")
        if stated is not None and not isclose(stated, total, rel_tol=1e-7, abs_tol=0.01):
            signs.append(f"its total was {stated:,.2f} when it was written, and is {total:,.2f} here")
        return f"{name} was not made for this instance{how}: {'; '.join(signs)}" if signs else None

    def _other_traffic(self) -> Iterator[str]:
        if self.unknown:
            yield f"it does not know {named(self.kind, self.unknown)}, and so is costed as leaving that unserved"
        if self.foreign:
            yield f"the instance does not have its {named(self.kind, self.foreign)}"
        if self.moves.forgotten:
            yield f"the instance does not have {counted(len(self.moves.forgotten), self.kind)} that it left unserved"
        if self.moves.followed:
            yield str(self.moves)


def compared(
    instances: Sequence[BaseInstance],
    plans: Sequence[BasePlan],
    sources: Sequence[Source],
    *,
    simulate: bool = False,
) -> Comparison:
    """With one instance for both plans, or one for each."""
    instance, problem = instances[-1], problem_of(instances[-1])
    if problem_of(instances[0]) is not problem:
        raise InputError(
            f"the instances are of {instances[0].problem} and {problem.name}; compare two of one problem"
        )
    if simulate:
        require_timed(instance, "simulate")
    old, new = _Side(instances[0], plans[0], sources[0]), _Side(instance, plans[1], sources[1])
    here = _Side(instance, plans[0], sources[0]) if instances[1:] else old
    changes = list(_with_traffic(list(problem.changes(instance, here.plan, new.plan)), here, new))
    said = list(filter(None, (old.warning(), new.warning())))
    comparison = Comparison(
        old.verdict,
        new.verdict,
        (*changes, *(_resized(old, new) if instances[1:] else ())),
        warnings=(*said, BOTH_HERE) if said and not instances[1:] else tuple(said),
        inputs=tuple(differences(instances[0], instance)) if instances[1:] else (),
        on_time=change_on_time(*(measured(s.instance, s.plan) for s in (old, new))) if simulate else None,
    )
    vars(comparison)["_sides"] = tuple((side.instance, side.plan, side.source.name) for side in (old, new))
    return comparison


def _resized(old: _Side, new: _Side) -> Iterator[Change]:
    """The blocks that both plans build, by how much their cars differ."""
    problem = problem_of(old.instance)
    found = (problem.operation_of(problem.evaluate(side.instance, side.plan)) for side in (old, new))
    were, are = ({block.id: block.cars for block in (each.blocks or () if each else ())} for each in found)
    for name in sorted((name for name in are if name in were), key=lambda name: -abs(are[name] - were[name])):
        if (was := cars_text(were[name])) != (now := cars_text(are[name])):
            yield Change("block", "resized", name, f"{was} cars", f"{now} cars")


def _with_traffic(changes: Sequence[Change], old: _Side, new: _Side) -> Iterator[Change]:
    """Traffic that the first plan never knew is new, and what only that plan knows is gone."""
    hows = dict.fromkeys((name for name in old.foreign if name not in new.known), "gone")
    hows |= dict.fromkeys(
        (n for n in (*old.unknown, *new.foreign) if old.known and n not in old.known), "new"
    )
    for change in changes:
        yield replace(change, how=hows.pop(change.id, change.how)) if change.kind == old.kind else change
    for name, how in hows.items():
        if how == "gone":
            yield Change(old.kind, how, name, before="unserved")
        elif name in new.known:
            yield Change(old.kind, how, name, after="unserved")
