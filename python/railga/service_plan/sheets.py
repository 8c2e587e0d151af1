"""A service plan for people: the tables, lines and picture of its two halves, put together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from railga.engine.picture import Item, Picture, Profile
from railga.operating_plan import sheets as operating_sheets
from railga.railway.figures import sentences
from railga.review.operation import names_by_id
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.plan import days_of
from railga.system.memory import without_collection
from railga.tables.cells.values import cell_text
from railga.tables.cells.weekdays import days_text
from railga.tables.forms.sheets import Sheet
from railga.timetable import picture as timetable_picture
from railga.timetable import sheets as timetable_sheets
from railga.timetable.summary import figures


def summarise(service: Evaluation) -> list[str]:
    trains, *others = figures(service.times)
    weekly = sum(len(days_of(train)) < 7 for train in service.trains.values())
    lines = [
        sentences(others),
        *[f"Trains that do not run daily: {weekly:,} of {trains.text}."] * bool(weekly),
    ]
    return [*operating_sheets.summarise(service.operated), *lines]


@without_collection()
def tabulate(service: Evaluation) -> dict[str, Sheet]:
    sheets = operating_sheets.tabulate(service.operated) | timetable_sheets.tabulate(service.times)
    trips = [
        (trip.id, trip.shipment, trip.cars, cell_text(tuple(trip.pieces))) for trip in service.plan.trips
    ]
    sheets["trips"] = Sheet(("id", "shipment", "cars", "pieces"), trips)
    names = names_by_id(service.instance)
    blocks = {
        name: " to ".join(names.get(end, end) for end in (p.origin, p.destination))
        for name, p in service.pieces.items()
    }
    known = service.times.filled
    far = {
        name: [0.0, *accumulate(known.links[hop].distance for hop in pairwise(t.path))]
        for name, t in known.trains.items()
    }
    legs, journeys = list[Sequence[object]](), []
    for journey in service.times.journeys:
        trip = service.trips[journey.trip.id]
        distances = [
            round(far[leg.train][leg.alight] - far[leg.train][leg.board], 6) for leg, *_ in journey.rides
        ]
        pieces = service.leg_pieces[journey.trip.id]
        legs += ((blocks[piece], piece, distance) for piece, distance in zip(pieces, distances, strict=True))
        journeys.append(
            (trip.shipment, ", then ".join(map(blocks.__getitem__, trip.pieces)), round(sum(distances), 6))
        )
    sheets["trip_plans"] = _wider(sheets["trip_plans"], ("block", "piece", "distance"), legs)
    sheets["trip_times"] = _wider(sheets["trip_times"], ("shipment", "blocks", "distance"), journeys)
    return sheets | {"departures": _departures(service, sheets["departures"])}


def _wider(sheet: Sheet, headers: Sequence[str], cells: Sequence[Sequence[object]]) -> Sheet:
    rows = [(*row, *more) for row, more in zip(sheet.rows, cells, strict=True)]
    return replace(sheet, headers=[*sheet.headers, *headers], rows=rows)


def _departures(service: Evaluation, sheet: Sheet) -> Sheet:
    """Every train has a row, and in it its days and its own minutes."""
    width = len(sheet.headers) - ("days" in sheet.headers)
    timed = {row[0]: row[:width] for row in sheet.rows}
    rows = []
    for name, train in service.trains.items():
        holds = cell_text(tuple(train.holds or ())) or None
        row = timed.get(name, (name, train.departure, holds, *[None] * (width - 3)))
        rows.append((*row, days_text(days_of(train)), cell_text(tuple(train.link_minutes or ())) or None))
    return replace(sheet, headers=[*sheet.headers[:width], "days", "link_minutes"], rows=rows)


@without_collection()
def depict(service: Evaluation) -> Picture:
    operated, timed = operating_sheets.depict(service.operated), timetable_picture.depict(service.times)
    times = {(item.kind, item.id): item for item in timed.items}
    trips = defaultdict[str, list[tuple[str, str]]](list)
    for name, trip in service.trips.items():
        trips[trip.shipment] += [("trip", name)] * (("trip", name) in times)

    def heaviest(train: Item) -> Sequence[Profile]:
        """Its length and weight are the first two, and those of a mean running."""
        if not service.times.filled.is_weekly:
            return train.profiles
        most = service.loads[train.id].max(axis=0).T.round(6).tolist()
        sizes = (
            Profile(f"{profile.name} on the fullest day", amounts, profile.limits)
            for profile, amounts in zip(train.profiles, most, strict=False)
        )
        return [*sizes, *train.profiles[2:]]

    def with_times(item: Item) -> Item:
        if item.kind == "shipment":
            return replace(item, related=[*trips[item.id], *item.related])
        if item.kind == "train" and (its := times.get((item.kind, item.id))):
            return replace(item, facts=[*item.facts, *its.facts], labels=its.labels, profiles=heaviest(item))
        if item.kind == "yard" and (its := times.get((item.kind, item.id))):
            return replace(item, facts=[*item.facts, its.facts[-1]], related=[*item.related, *its.related])
        return item

    def with_pieces(item: Item) -> Item:
        trip = service.trips[item.id]
        return replace(
            item, related=[("shipment", trip.shipment), *(("block", p) for p in trip.pieces), *item.related]
        )

    return replace(
        operated,
        figures=[operated.figures[0], *operated.figures[2:], *timed.figures[1:]],
        items=[
            *map(with_times, operated.items),
            *(with_pieces(item) for item in timed.items if item.kind == "trip"),
        ],
        picks={**timed.picks, **operated.picks, "trips": ("shipment", "shipment")},
        clock=timed.clock,
    )
