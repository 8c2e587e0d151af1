"""Traffic from places to yards, summed, with every car counted."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railga.importing.account import Account, leave_out, some_of
from railga.importing.frame import Frame
from railga.importing.links import TO_ITSELF, Records
from railga.importing.places import NOT_LISTED, Places
from railga.importing.recipe import Section
from railga.importing.values import each, rounded
from railga.tables.raw.column import Cells, Mask, numbered

_ENDS = ("origin", "destination")


def traffic_rows(
    section: Section, frame: Frame, amounts: Sequence[str], places: Places | None, account: Account
) -> Records | None:
    """`amounts` are the fields that add up, the cars first. The rows are in the order of their ids or their ends."""
    tally = account.tables[section.name]

    def cars(rows: Mask | slice) -> float:
        return math.fsum(frame.columns[amounts[0]].floats()[rows].tolist())

    def without(rows: Mask, reason: str) -> Frame:
        leave_out(tally, reason, int(rows.sum()), cars(rows))
        return frame.take(~rows)

    tally.cars_read = cars(slice(None)) + math.fsum(tally.cars_left_out.values())
    has_ends, has_ids = "origin" in frame.columns, "id" in frame.columns
    if has_ends and not has_ids:
        frame = without(frame.columns[amounts[0]].floats() == 0, "no cars")
    if has_ends and places is not None:
        if not places.drops_unknown and not _all_have_yards(section, frame, places):
            return None
        if heaviest := _without_yards(frame, places, amounts[0]):
            account.notes.append(
                f"the ends of traffic that have no yard, the busiest first: {some_of(heaviest)}"
            )
        for reason in sorted({NOT_LISTED, *places.reasons.values()}):
            lacking = {end for end in heaviest if places.reasons.get(end, NOT_LISTED) == reason}
            origins, destinations = (frame.columns[end].mask(lacking.__contains__) for end in _ENDS)
            frame = without(origins | destinations, f"an end {reason}")
        frame = replace(
            frame, columns=frame.columns | {end: frame.columns[end].map(places.yards.get) for end in _ENDS}
        )
    if has_ends:
        numbers = numbered(yard for end in _ENDS for yard in frame.columns[end].values)
        origins_at, destinations_at = (frame.columns[end].numbered(numbers) for end in _ENDS)
        frame = without(origins_at == destinations_at, TO_ITSELF)
    tally.cars_kept, selected = cars(slice(None)), len(frame)
    if has_ids:
        frame = frame.take(np.argsort(frame.columns["id"].ranks(), kind="stable"))
    elif has_ends and len(frame):
        frame = _summed(frame, amounts)
    tally.kept, tally.merged = len(frame), selected - len(frame)
    return [(number, {"id": str(place)} | row) for place, (number, row) in enumerate(frame.records(), 1)]


def _all_have_yards(section: Section, frame: Frame, places: Places) -> bool:
    def check(end: object) -> None:
        if end not in places.yards:
            remedy = 'mend that in [places], or leave such traffic out with unknown = "drop" there'
            raise ValueError(places.reasons.get(str(end), NOT_LISTED), remedy)

    for end in _ENDS:
        each(section, frame, end, check)
    return section.is_sound


def _without_yards(frame: Frame, places: Places, amount: str) -> list[str]:
    """The most cars first."""
    cars: dict[str, float] = {}
    for cells in (frame.columns[end] for end in _ENDS):
        sums = np.bincount(cells.codes, frame.columns[amount].floats(), len(cells.values)).tolist()
        for end, total in zip(cells.values, sums, strict=True):
            if end not in places.yards:
                cars[end] = cars.get(end, 0.0) + total
    return sorted(cars, key=lambda end: (-round(cars[end], 6), end))


def _summed(frame: Frame, amounts: Sequence[str]) -> Frame:
    """Rows that agree in all but their amounts become one. Sums go by size, so the rows' order has no effect."""
    keys = [cells.ranks() for name, cells in frame.columns.items() if name not in amounts][::-1]
    sums = {}
    for name in amounts:
        values = frame.columns[name].floats()
        order = np.lexsort([values, *keys])
        starts = np.flatnonzero(
            np.logical_or.reduce([np.diff(ranks[order], prepend=-1) != 0 for ranks in keys])
        )
        sums[name] = Cells(
            list(map(rounded, np.add.reduceat(values[order], starts).tolist())), np.arange(len(starts))
        )
    firsts = frame.take(np.minimum.reduceat(order, starts))
    return replace(firsts, columns=firsts.columns | sums)
