"""A plan's reasons for what it leaves behind were true of one instance, when the plan was found.

Anywhere else they are shown as the plan's own old notes: once it has been stored or edited, or on another instance.
"""

from dataclasses import replace
from weakref import finalize, ref

from railga.railway.figures import NO_REASON
from railga.tables import BaseInstance, BasePlan
from railga.tables.base import PlanT
from railga.tables.schema import columns_by_key, tables_of

OLD_NOTE = "the plan's own old note, which may no longer hold: "


#: The instance of each plan that has just been found, by the plan's identity: an equal plan from a file is not here.
_found_for: dict[int, ref[BaseInstance]] = {}


def mark_current(instance: BaseInstance, plan: BasePlan) -> None:
    _found_for[id(plan)] = ref(instance)
    finalize(plan, _found_for.pop, id(plan), None)


def found_for(plan: BasePlan) -> BaseInstance | None:
    return instance() if (instance := _found_for.get(id(plan))) else None


def own_words(reason: str | None) -> str | None:
    """A reason as the plan holds it, from the cell of a sheet that shows it."""
    return None if reason == NO_REASON else reason and reason.removeprefix(OLD_NOTE)


def with_old_reasons(plan: PlanT) -> PlanT:
    tables = {
        table.field: tuple(
            replace(row, reason=OLD_NOTE + words) if (words := own_words(row.reason)) else row
            for row in getattr(plan, table.field)
        )
        for table in tables_of(type(plan))
        if "reason" in columns_by_key(table.row_type)
    }
    return replace(plan, **tables) if tables else plan  # type: ignore[type-var]
