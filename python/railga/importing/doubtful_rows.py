"""Rows that are not what they seem: totals, hidden and swallowed rows, a first row as the header, and namesakes."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np

from railga.errors import rows_text, shown
from railga.importing.account import MOST_NAMED, Account, leave_out, some_of
from railga.importing.frame import Frame
from railga.importing.recipe import Section
from railga.names import key
from railga.railway.totals import confirmed, is_bare_label, labels_among
from railga.tables.cells.values import cell_text, id_or_none, is_blank
from railga.tables.forms.delimited import swallowed_text
from railga.tables.raw.column import Cells

_ENDS = ("origin", "destination")
_TOTAL = "a total of other rows"
#: An end that stands for every yard.
_ALL = re.compile(
    r"\W*(?:(?:over)?all|alle|tous|toutes|tod[oa]s|tutt[ie])(?: (?:yard|station|origin|destination)s)?\W*",
    re.IGNORECASE,
)
#: A single sum that is smaller, and has no label, is taken for chance.
_LEAST_LONE_SUM = 10
_DITTO_MARKS = ('"', "''", "\u3003", "\u201c", "\u201d", "\u201e", "ditto", "Ditto", "idem", "Idem")
#: Beside the header of an end, these tell stations of one name apart.
REGIONS = (
    "state",
    "st",
    "province",
    "prov",
    "region",
    "county",
    "country",
    "district",
    "uf",
    "estado",
    "land",
)


def region_keys(section: Section) -> dict[str, list[str]]:
    """By end, the keys of the headers that may say where it lies."""
    ends = (column for column in section.declared if column.field in _ENDS and section.name != "track")
    return {
        column.field: [
            pair
            for name in map(key, (section.columns.get(column.field, column.header), *column.spellings))
            for region in REGIONS
            for pair in (
                name + region,
                region + name,
                name.removesuffix("name").removesuffix("city") + region,
            )
        ]
        for column in ends
    }


def without_hidden(section: Section, frame: Frame, account: Account) -> Frame:
    """A filter is as often left on by mistake as meant, so hidden rows stay unless the recipe says."""
    tally, is_hidden = account.tables[section.name], np.isin(frame.numbers, list(frame.hidden))
    if frame.swallowed:
        tally.doubtful["swallowed by a cell, and not read"] = sum(rows for _, rows in frame.swallowed)
    for line, rows in frame.swallowed[:MOST_NAMED]:
        account.notes.append(swallowed_text(frame.source.name, line, rows))
    if section.options.get("hidden") == "drop":
        leave_out(tally, "hidden", int(is_hidden.sum()))
        return frame.take(~is_hidden)
    if is_hidden.any() and "hidden" not in section.options:
        tally.doubtful["hidden, and read too"] = int(is_hidden.sum())
        account.notes.append(
            f"[{section.name}] what is hidden in {frame.source.name} was read too "
            f'({rows_text(np.unique(frame.numbers[is_hidden]).tolist())}); write hidden = "drop" or hidden = "keep"'
        )
    return frame


def without_totals(
    section: Section, frame: Frame, headers: Mapping[str, str], yards: Collection[str], account: Account
) -> Frame:
    """A row of traffic or of yards goes if it is both called a total and is one. `headers` go by railga's fields."""
    tally, amount = account.tables[section.name], next((f for f in ("cars", "volume") if f in headers), None)
    ends = [frame.columns[headers[end]].map(id_or_none) for end in _ENDS if end in headers]
    to_all: set[int] = set()
    if section.name == "yards" and "id" in headers:
        labelled = np.flatnonzero(frame.columns[headers["id"]].mask(is_bare_label)).tolist()
        summed = _summed_in_yards(section, headers)
    elif amount is not None:
        # What is a yard, or is asked for by where, is no label.
        asked = {cell_text(value) for values in section.where.values() for value in values}
        rows = [
            row
            for label, its in frame.totals.items()
            if label not in yards and label not in asked
            for row in its
        ]
        words = {v for end in ends for v in end.values if v and _ALL.fullmatch(v)} - {*yards, *asked}
        to_all = {row for end in ends for row in np.flatnonzero(end.mask(words.__contains__)).tolist()}
        ends = [end.map(lambda yard: None if yard in words else yard) for end in ends]
        labelled, summed = [*to_all, *np.flatnonzero(np.isin(frame.numbers, rows)).tolist()], [amount]
    else:
        return frame
    if not labelled:
        return frame
    listed = [end.listed() for end in ends]
    columns = [_numbers(frame, frame.columns[headers[name]]) for name in summed]
    totals = sorted({row for numbers in columns for row in confirmed(labelled, listed, numbers)})
    if not to_all.issubset(totals):
        # ALL may be a yard's code, and one of its rows a sum by chance.
        totals = [row for row in totals if row not in to_all]
    if totals:
        cars = section.scale.get(summed[0], 1.0) * math.fsum(columns[0][row] for row in totals)
        leave_out(tally, _TOTAL, len(totals), None if amount is None else cars)
        account.notes.append(
            f"[{section.name}] totals were left out: {rows_text(frame.numbers[totals].tolist())}"
        )
    if others := sorted(set(labelled) - set(totals)):
        tally.doubtful["called a total, but no sum of other rows, and kept"] = len(others)
        account.notes.append(
            f"[{section.name}] what is called a total was kept ({rows_text(frame.numbers[others].tolist())}); "
            "if it is one, leave it out with skip"
        )
    return frame.take(~np.isin(np.arange(len(frame)), totals))


def name_unlabelled_totals(
    section: Section, frame: Frame, headers: Mapping[str, str], account: Account
) -> None:
    """Such as "All goods". A sum may be chance, unless most pairs of ends with three rows or more have one."""
    amount = headers.get("cars") or headers.get("volume")
    if amount is None or not headers.keys() >= set(_ENDS):
        return
    origins, destinations = (frame.columns[headers[end]] for end in _ENDS)
    pairs = np.unique(origins.codes * len(destinations.values) + destinations.codes, return_inverse=True)[1]
    if np.bincount(pairs).max(initial=0) < 3:
        return
    amounts = np.array(_numbers(frame, frame.columns[amount]), np.float64)
    has_several = np.bincount(pairs, amounts > 0) >= 3
    is_half = np.isclose(np.bincount(pairs, amounts)[pairs] / 2, amounts, rtol=0.0025)
    rows = np.flatnonzero(has_several[pairs] & is_half)
    if 2 * len(rows) > has_several.sum() and (len(rows) > 1 or amounts[rows[0]] >= _LEAST_LONE_SUM):
        account.tables[section.name].doubtful["the sum of the other rows with its ends, and kept"] = len(rows)
        account.notes.append(
            f"[{section.name}] what equals the sum of the other rows with its ends was kept "
            f"({rows_text(frame.numbers[rows].tolist())}); if it is a total, leave it out with skip"
        )


def name_subtotals_of_yards(
    section: Section, frame: Frame, headers: Mapping[str, str], account: Account
) -> None:
    """Such as "North Total". Those that are sums stay all the same, as a yard may be Total Refinery."""
    if section.name != "yards" or "id" not in headers:
        return
    ids = frame.columns[headers["id"]]
    labels = {label for label in labels_among(ids.values) if not is_bare_label(label)}
    if not (
        labelled := np.flatnonzero(ids.mask(lambda id_: isinstance(id_, str) and id_ in labels)).tolist()
    ):
        return
    columns = (_numbers(frame, frame.columns[headers[name]]) for name in _summed_in_yards(section, headers))
    if rows := sorted({row for numbers in columns for row in confirmed(labelled, [], numbers)}):
        account.tables[section.name].doubtful["named like a total of other yards, and kept"] = len(rows)
        account.notes.append(
            f"[yards] what looks like a total was kept ({rows_text(frame.numbers[rows].tolist())}); "
            "if it is one, leave it out with skip"
        )


def _summed_in_yards(section: Section, headers: Mapping[str, str]) -> list[str]:
    return [c.field for c in section.declared if c.numeric and c.field in headers.keys() - {"lon", "lat"}]


def name_ditto_marks(section: Section, frame: Frame, headers: Mapping[str, str], account: Account) -> None:
    """A spreadsheet keeps such a mark as a cell of its own, and it would become a yard or a class."""
    is_marked = np.zeros(len(frame), np.bool_)
    for cells in map(frame.columns.__getitem__, headers.values()):
        if any(mark in cells.values for mark in _DITTO_MARKS):
            is_marked |= cells.mask(_DITTO_MARKS.__contains__)
    if is_marked.any():
        account.tables[section.name].doubtful["a ditto mark, read as a name"] = int(is_marked.sum())
        account.notes.append(
            f"[{section.name}] a ditto mark was read as a name ({rows_text(frame.numbers[is_marked].tolist())}); "
            'if it means "as above", type the value in its place'
        )


def _numbers(frame: Frame, cells: Cells) -> list[float]:
    """0 for a cell that is none: its fault comes later."""
    notation = frame.source.notation.after_seeing(value for value in cells.values if isinstance(value, str))

    def number(cell: object) -> float:
        with suppress(ValueError):
            if isinstance(cell, str | int | float):
                return notation.parse(cell) if isinstance(cell, str) else float(cell)
        return 0.0

    return cells.map(number).listed()


def name_lost_header(section: Section, frame: Frame, headers: Mapping[str, str], account: Account) -> None:
    """A year is a fair header for an amount, but not for a distance."""
    ids = [headers[name] for name in ("id", *_ENDS) if name in headers]
    odd = [
        header
        for name, header in headers.items()
        if re.fullmatch(r"-?[\d.,]+", header)
        and (name == "distance" or not re.fullmatch(r"(19|20)\d\d", header))
    ]
    odd += (h for h in ids if any(h in frame.columns[other].values for other in ids))
    if odd and "headers" not in section.options:
        account.notes.append(
            f"[{section.name}] the header {shown(odd[0])} looks like a value; if {frame.source.name} has no header, "
            "its first row was lost: name its columns with headers = [...]"
        )


def name_namesakes(section: Section, frame: Frame, headers: Mapping[str, str], account: Account) -> None:
    """An end that lies in two regions is two stations."""
    regions: defaultdict[object, set[str]] = defaultdict(set)
    found = {}
    for end, keys in region_keys(section).items():
        header = next((header for header in frame.columns if key(header) in keys), None)
        if header and end in headers and end not in section.joined:
            found[end], names, places = header, frame.columns[headers[end]], frame.columns[header]
            for pair in np.unique(names.codes * len(places.values) + places.codes).tolist():
                if not is_blank(region := places.values[pair % len(places.values)]):
                    regions[names.values[pair // len(places.values)]].add(key(cell_text(region)))
    if shared := [name for name, its in regions.items() if len(its) > 1]:
        advice = ", ".join(f'{end} = ["{headers[end]}", "{header}"]' for end, header in found.items())
        account.notes.append(
            f"[{section.name}] places of one name, with several values of {' or '.join(found.values())}, were taken "
            f"for one: {some_of(shared)}; to tell them apart, write columns = {{ {advice} }}"
        )
