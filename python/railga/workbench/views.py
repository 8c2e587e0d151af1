"""A version as the page shows it: its cost against another's, its picture, one item, and one table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from railga.engine.picture import Item
from railga.errors import InputError, shown
from railga.report.page import breach_items, map_data, pieces_by_block
from railga.review.figures import figure_rows
from railga.review.operation import Train
from railga.tables.cells.clock import DAY, clock_text, time_text
from railga.tables.cells.values import cell_text
from railga.tables.cells.weekdays import DAILY, days_text
from railga.tables.forms.sheets import YARD_NAMES, Sheet
from railga.verdict import REFITTED
from railga.workbench.versions import Score, Version

#: Of each kind of breach or caution, so many are listed. The table of cautions has all.
MOST_LISTED = 200
#: For each kind of item: the first of these tables that a problem has is the one that shows it.
MAIN_TABLES = {
    "train": ("trains",),
    "block": ("pieces", "block_trips"),
    "shipment": ("shipment_trips",),
    "trip": ("trip_times",),
    "yard": ("yard_load", "yard_work", "yard_dwell"),
}
View = dict[str, Any]


def change(before: Score, after: Score) -> View:
    """Each term with its two amounts and their difference, the total first; and each figure likewise, as text."""
    amounts = (
        (name, before.terms.get(name, 0.0), after.terms.get(name, 0.0))
        for name in {**after.terms, **before.terms}
    )
    return {
        "terms": [(name, was, now, round(now - was, 2)) for name, was, now in amounts],
        "figures": figure_rows(before.figures, after.figures),
        "breaches": (before.breaches, after.breaches),
    }


def review(version: Version, before: Version, opened: Version) -> View:
    """Each breach and caution has the kind and the id of its item, and its words."""
    verdict, pieces = version.verdict, pieces_by_block(version.plan)
    breaches, cautions = dict[str, list[Any]](), dict[str, list[Any]]()
    for number, each in enumerate(verdict.violations):
        breaches.setdefault(each.rule, []).append(
            ("breach", str(number), f"{each.message[:1].upper()}{each.message[1:]}.")
        )
    for caution in verdict.cautions:
        subject = (
            pieces.get(caution.subject, caution.subject)
            if caution.subject_kind == "block"
            else caution.subject
        )
        cautions.setdefault(caution.kind, []).append((caution.subject_kind, subject, str(caution)))
    return {
        "version": version.number,
        "may_refit": not REFITTED.isdisjoint(breaches),
        "last": change(before.score, version.score),
        "whole": change(opened.score, version.score),
        **{
            name: [(kind, len(its), its[:MOST_LISTED]) for kind, its in groups.items()]
            for name, groups in (("breaches", breaches), ("cautions", cautions))
        },
    }


def picture(version: Version) -> View:
    """Of each item only what finds it; and of the breaches, the yards that they name."""
    whole = version.picture
    is_minor = any(item.kind == "shipment" for item in whole.items)
    items = [
        (item.kind, item.id, [*item.marks[:1], *item.marks[1:][-1:]])
        for item in whole.items
        if not (is_minor and item.kind == "trip")
    ]
    marks = list(dict.fromkeys(chain.from_iterable(item.marks for item in _breaches(version))))
    return map_data(version.instance, replace(whole, items=())) | {"items": items, "marks": marks}


def _breaches(version: Version) -> list[Item]:
    return version.kept("breaches", lambda: list(breach_items(version.picture, version.verdict.violations)))


def item(version: Version, kind: str, name: str) -> View | None:
    items = version.kept("items", lambda: {(each.kind, each.id): each for each in version.picture.items})
    if kind == "breach":
        found = dict(enumerate(_breaches(version))).get(
            int(name) if name.isdecimal() and len(name) < 10 else -1
        )
    else:
        found = items.get((kind, name))
    if found is None:
        return None
    if kind == "shipment":
        found = _as_hauled(version, found, items)
    train = (version.operation.trains or {}).get(name) if kind == "train" else None
    leaves = train.leaves[0] if train and train.leaves else None
    times = {"departure": leaves, "departure_text": "" if leaves is None else _clock(version)(leaves)}
    if train:
        return vars(found) | times | {"days": train.days or DAILY, "calls": _calls(version, train)}
    piece = next(
        (each for each in getattr(version.plan, "pieces", ()) if (kind, each.id) == ("block", name)), None
    )
    return vars(found) | ({"traffic_class": piece.traffic_class} if piece else {})


def _calls(version: Version, train: Train) -> list[tuple[str, str, str]]:
    """Where a train with times begins, stands and ends: the yard, its arrival and its departure."""
    clock, last = _clock(version), len(train.stops) - 1
    stops = enumerate(zip(train.stops, train.arrives or (), train.leaves or (), strict=False))
    return [
        (version.operation.names[yard], clock(arrives) * (stop > 0), clock(leaves) * (stop < last))
        for stop, (yard, arrives, leaves) in stops
        if stop in (0, last) or leaves > arrives
    ]


def _as_hauled(version: Version, shipment: Item, items: Mapping[tuple[str, str], Item]) -> Item:
    """On the way of its largest part, with that part's times and with all its trains."""
    flows = sorted(
        (flow for flow in version.operation.flows if flow.owner == shipment.id), key=lambda flow: -flow.cars
    )
    if not flows:
        return shipment
    stops = {name: train.stops for name, train in (version.operation.trains or {}).items()}
    legs = [ride.leg for ride in flows[0].rides]
    trains = dict.fromkeys(("train", ride.leg.train) for flow in flows for ride in flow.rides)
    trip = next((items[each] for each in shipment.related if each[0] == "trip"), None)
    blocks = [each for each in (trip.related if trip else ()) if each[0] == "block"]
    return replace(
        shipment,
        lines=[stops[leg.train][leg.board : leg.alight + 1] for leg in legs],
        facts=[*shipment.facts, *(trip.facts if trip else ())],
        related=[*trains, *blocks, *(each for each in shipment.related if each[0] != "trip" or flows[1:])],
    )


def _clock(version: Version) -> Callable[[int], str]:
    return time_text if version.operation.period <= DAY else clock_text


def _trains(version: Version) -> Sheet:
    operation, clock, rows = version.operation, _clock(version), []
    for name, train in (operation.trains or {}).items():
        times = (
            (clock(train.leaves[0]), clock(train.arrives[-1]))
            if train.leaves and train.arrives
            else (None, None)
        )
        days = days_text(train.days or DAILY) if train.leaves and operation.period == DAY else None
        cars = round(max(operation.aboard[name], default=0), 1)
        rows.append(
            (name, *train.stops[:1], *train.stops[-1:], *times, days, round(train.reached[-1], 1), cars)
        )
    headers = ("train", "origin", "destination", "leaves", "arrives", "days", "distance", "most_cars")
    return Sheet(headers, [row for row in rows if len(row) == len(headers)])


def table(version: Version, name: str) -> View:
    """With the kind of item that its rows pick, and each row's id. The first table needs none of the others."""
    if name != "trains" and name not in version.sheets:
        raise InputError(f"{shown(name)} is not a table of this plan")
    sheet, names = _trains(version) if name == "trains" else version.sheets[name], version.operation.names
    kind, *columns = {"trains": ("train", "train"), **version.picture.picks}.get(name, (None,))
    keys = [sheet.headers.index(column) for column in columns if column]
    yards = {n for n, header in enumerate(sheet.headers) if header in (*YARD_NAMES, *sheet.yards)}
    rows: Sequence[Sequence[Any]] = (
        list(map(sheet.for_people, sheet.rows)) if sheet.for_people else sheet.rows
    )
    shown_columns = [
        n for n in range(len(sheet.headers)) if not rows or any(row[n] is not None for row in rows)
    ]

    def cell(value: Any, column: int) -> object:
        return cell_text(value) if isinstance(value, tuple) else names[value] if column in yards else value

    return {
        "headers": [sheet.headers[n] for n in shown_columns],
        "rows": [[cell(row[n], n) for n in shown_columns] for row in rows],
        "kind": kind,
        "ids": ["@".join(str(row[n]) for n in keys) for row in sheet.rows],
    }


def table_names(version: Version) -> View:
    """All, and the main one of each kind of item. They are those of an empty plan, which is quick."""
    empty = Version(version.instance, type(version.plan)())
    names = ["trains", *empty.sheets]
    main = {kind: next((name for name in its if name in names), None) for kind, its in MAIN_TABLES.items()}
    return {"all": names, "main": {kind: name for kind, name in main.items() if name}}
