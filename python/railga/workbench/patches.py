"""One plan as what differs from another, so that a journal need not hold each of them whole.

By table that has changed, a patch lists its rows: a pair for so many of the old ones from some place on, or a new one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from railga.tables import BasePlan
from railga.tables.forms.json_plan import from_document, to_document
from railga.tables.schema import tables_of

Patch = dict[str, list[Any]]


def patch_of(old: BasePlan, new: BasePlan) -> Patch:
    tables = (
        (table.field, getattr(old, table.field), getattr(new, table.field)) for table in tables_of(type(new))
    )
    return {name: _parts(were, are) for name, were, are in tables if were != are}


def _parts(old: Sequence[object], new: Sequence[object]) -> list[Any]:
    parts, places, following = list[Any](), None, 0
    for row in new:
        place: int | None = following
        if following >= len(old) or not (old[following] is row or old[following] == row):
            places = places or {each: number for number, each in enumerate(old)}
            place = places.get(row)
        if place is None:
            parts.append(to_document(row))
        elif parts and isinstance(parts[-1], list) and sum(parts[-1]) == place:
            parts[-1][1] += 1
        else:
            parts.append([place, 1])
        following = following + 1 if place is None else place + 1
    return parts


def patched(old: BasePlan, patch: Mapping[str, Sequence[Any]], place: str) -> BasePlan:
    if not patch:
        return old
    document = {name: [part for part in parts if isinstance(part, dict)] for name, parts in patch.items()}
    read, tables = from_document(type(old), document, place), {}
    for name, parts in patch.items():
        were, new = getattr(old, name), iter(getattr(read, name))
        rows = ([next(new)] if isinstance(part, dict) else were[part[0] : sum(part)] for part in parts)
        tables[name] = tuple(row for some in rows for row in some)
    return replace(old, **tables)  # type: ignore[type-var]
