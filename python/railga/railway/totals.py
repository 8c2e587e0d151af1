"""Rows of totals, which a report or a pivot table leaves among the rows that they add up."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import accumulate, chain

#: Parts of which every such word has one, for a quick look through much text.
STEMS = ("tota", "sum", "som", "gesamt", "ergebnis", "razem", "celkem", "итог", "всего", "计", "計")
_WORD = (
    r"(?:(?:grand|sub|sous)[ -]?)?(?:total(?:s|es?|t)?|totaal)(?: g[eé]n[eé]ral| geral)?|sum(?:a|me|ma)?|som(?:a|me)"
    r"|(?:zwischen|gesamt)summe|(?:ins)?gesamt(?:ergebnis)?|ergebnis|razem|celkem|итого?|всего|[合总總小][计計]"
)
_LABEL = re.compile(rf"(?:{_WORD})(?:\W+(?:(?:for|of) )?(.*))?|(.*?)\W+(?:{_WORD})\W*", re.IGNORECASE)


def is_label(cell: object) -> bool:
    """Such as Total, Subtotal or Ashdown Total."""
    return isinstance(cell, str) and _subject(cell) is not None


def is_bare_label(cell: object) -> bool:
    """One that says nothing else."""
    return isinstance(cell, str) and _subject(cell) == ""


def labels_among(cells: Iterable[object]) -> set[str]:
    return {cell for cell in cells if isinstance(cell, str) and has_stem(cell) and is_label(cell)}


def labelled_rows(rows: Sequence[tuple[int, Collection[object]]]) -> dict[str, list[int]]:
    """By label, the numbers of the rows that have it."""
    texts = {cell for cell in chain.from_iterable(cells for _, cells in rows) if type(cell) is str}
    found: dict[str, list[int]] = {}
    if has_stem("\n".join(texts)) and (labels := labels_among(texts)):
        for number, cells in rows:
            for label in labels.intersection(cell for cell in cells if type(cell) is str):
                found.setdefault(label.strip(), []).append(number)
    return found


def has_stem(text: str) -> bool:
    lower = text.lower()
    return any(stem in lower for stem in STEMS)


def _subject(text: str) -> str | None:
    """What a label says that it is the total of."""
    found = _LABEL.fullmatch(text.strip()) if len(text) < 100 else None
    return found and (found[1] or found[2] or "")


def confirmed(
    labelled: Iterable[int], ends: Sequence[Sequence[object]], amounts: Sequence[float]
) -> list[int]:
    """Those of the `labelled` rows whose amounts are a sum of others: a label alone may be a customer's name.

    `ends` are the columns of origins and destinations. A total is that of the rows which have its ends, as far as it
    names any: of all of them, or of those between it and the total before or after it.
    """
    marked, found = set(labelled), list[int]()
    wanted: defaultdict[tuple[int, ...], dict[int, tuple[object, ...]]] = defaultdict(dict)
    known = [{cell for row, cell in enumerate(column) if row not in marked} for column in ends]
    for row in marked:
        named = {n: end for n, column in enumerate(ends) if (end := _end(column[row], known[n])) is not None}
        wanted[tuple(named)][row] = tuple(named.values())
    for columns, totals in wanted.items():
        groups: dict[tuple[object, ...], list[int]] = {group: [] for group in totals.values()}
        for row in range(len(amounts)):
            group = totals.get(row) if row in marked else tuple(ends[n][row] for n in columns)
            if group in groups:
                groups[group].append(row)
        for rows in groups.values():
            found += _sums_among(rows, totals, amounts)
    return sorted(found)


def _end(cell: object, known: set[object]) -> object:
    if cell in (None, "") or cell in known:
        return cell or None
    subject = _subject(cell) if isinstance(cell, str) else None
    return cell if subject is None else subject if subject in known else None


def _sums_among(rows: list[int], totals: Mapping[int, object], amounts: Sequence[float]) -> Iterable[int]:
    sums = list(accumulate((0.0 if row in totals else amounts[row] for row in rows), initial=0.0))
    places = [0, *(place for place, row in enumerate(rows) if row in totals), len(rows)]
    for before, place, after in zip(places, places[1:], places[2:], strict=False):
        # The rows may have been rounded, each by itself.
        parts = (sums[place] - sums[before], sums[after] - sums[place], sums[-1])
        if any(part and math.isclose(part, amounts[rows[place]], rel_tol=0.005) for part in parts):
            yield rows[place]
