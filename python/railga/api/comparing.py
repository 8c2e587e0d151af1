"""Two plans on one instance: what changed, and first whether either was made for another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isclose

from railga.comparison import Change, Comparison
from railga.railway.figures import counted, named
from railga.registry import problem_of
from railga.tables import BaseInstance, BasePlan

BOTH_HERE = (
    "both plans are costed on this one instance, so the change in cost is not what a change of traffic, "
    "track or prices saves or costs; for that, check each plan on its own instance"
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
        self.source, self.verdict = source, problem.check(instance, self.plan)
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


def compared(instance: BaseInstance, plans: Sequence[BasePlan], sources: Sequence[Source]) -> Comparison:
    old, new = (_Side(instance, plan, source) for plan, source in zip(plans, sources, strict=True))
    changes = _with_traffic(list(problem_of(instance).changes(instance, old.plan, new.plan)), old, new)
    said = list(filter(None, (old.warning(), new.warning())))
    return Comparison(old.verdict, new.verdict, tuple(changes), warnings=(*said, BOTH_HERE) if said else ())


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
