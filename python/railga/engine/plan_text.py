"""A plan's rows as JSON text, made a column at a time. It is the text of `json_plan.to_document`, in less time."""

import json
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, chain, pairwise
from json.encoder import encode_basestring
from operator import attrgetter
from typing import Any

from railga.tables import BasePlan
from railga.tables.forms.json_form import Encoded
from railga.tables.forms.json_plan import to_document
from railga.tables.schema import Column, columns_of

#: So many rows are encoded together, which keeps their parts small in memory.
AT_ONCE = 2000

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def encoded_tables(plan: BasePlan) -> dict[str, Encoded]:
    declared: type = type(plan)
    return {
        column.header: Encoded(
            text for first in range(0, len(rows), AT_ONCE) for text in _rows(rows[first : first + AT_ONCE])
        )
        for column in columns_of(declared)
        if (rows := getattr(plan, column.field)) is not None
    }


def _rows(rows: Sequence[Any]) -> list[str]:
    if len(kinds := set(map(type, rows))) != 1:
        return [_encode(to_document(row)) for row in rows]
    entries = [
        _entries(column, list(map(attrgetter(column.field), rows))) for column in columns_of(kinds.pop())
    ]
    return [f"{{{text[2:]}}}" for text in map("".join, zip(*entries, strict=True))]


def _entries(column: Column, cells: list[Any]) -> list[str]:
    """Each begins with a comma, but is empty where its cell is."""
    given, start = [cell for cell in cells if cell is not None], f", {_encode(column.header)}: "
    if column.row_type or column.is_list:
        texts = iter(_lists(given, _rows if column.row_type else _values))
    else:
        texts = iter(_values(given))
    return ["" if cell is None else start + next(texts) for cell in cells]


def _lists(lists: list[Sequence[Any]], encode: Callable[[list[Any]], list[str]]) -> Iterable[str]:
    texts = encode(list(chain.from_iterable(lists)))
    return [f"[{', '.join(texts[a:b])}]" for a, b in pairwise(accumulate(map(len, lists), initial=0))]


def _values(values: list[Any]) -> list[str]:
    if (kinds := set(map(type, values))) <= {str}:
        return list(map(encode_basestring, values))
    return _encode(values)[1:-1].split(", ") if kinds <= {int, float, bool} else list(map(_encode, values))
