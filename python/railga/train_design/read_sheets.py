"""A plan from its `train_stops` and `block_trips` sheets, as a planner may have edited them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Annotated

from railga.engine.old_reasons import own_words
from railga.errors import Fault, shown, warn
from railga.railway.rows import shortest_rides
from railga.tables import Header, Id, Number, Row, Text
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.validation.rows import Rows, TypedTable, Values
from railga.train_design.instance import Instance
from railga.train_design.plan import Leg, Missed, Plan, Run, Train, Trip
from railga.train_design.sheets import MISSED, STOP_FIGURES, TRIP_FIGURES
from railga.train_design.ways import Ways


@dataclass(frozen=True)
class StopRow(Row):
    train: Id
    yard: Id
    stop: Number | None = None
    segment: Id | None = None


@dataclass(frozen=True)
class TripRow(Row):
    block: Id
    leg: Number | None = None
    train: Id | None = None
    origin: Annotated[Id | None, Header("from")] = None
    destination: Annotated[Id | None, Header("to")] = None
    board: Number | None = None
    alight: Number | None = None
    reason: Text = ""


def _assemble(tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    stops, trips = tables["train_stops"], tables["block_trips"]
    calls = _grouped(stops, "train", "stop", faults)
    if instance:
        ways = cache(lambda: Ways(instance))
        calls = {name: _with_passed_yards(rows, instance, ways) for name, rows in calls.items()}
    trains = [Train(name, tuple(_runs(rows, instance, stops.place, faults))) for name, rows in calls.items()]
    carried, missed = [], []
    for block, rows in _grouped(trips, "block", "leg", faults).items():
        legs = [_leg(number, row, calls, trips, faults) for number, row in rows if row["train"]]
        if legs:
            carried.append(Trip(block, tuple(filter(None, legs))))
        else:
            row = rows[0][1]
            reason = "" if row["reason"] == MISSED else own_words(row["reason"]) or ""
            missed.append(Missed(block, reason, origin=row["origin"], destination=rows[-1][1]["destination"]))
    return Plan(tuple(trains), tuple(carried), tuple(missed))


def _grouped(typed: TypedTable, name: str, order: str, faults: list[Fault]) -> dict[str, Rows]:
    """The rows of each train or block, by their numbers. A row without one stays behind the row above it."""
    groups: dict[str, Rows] = defaultdict(list)
    for number, row in typed.rows:
        groups[row[name]].append((number, row))
    for owner, rows in groups.items():
        ranks, rank, seen = {}, -float("inf"), set()
        for number, row in rows:
            if row[order] in seen:
                message = f"is there twice for {name} {owner}"
                remedy = "leave a new row's empty, or number it 2.5"
                value = f"{row[order]:g}"
                faults.append(typed.fault(number, order, value, message, remedy))
            if row[order] is not None:
                seen.add(rank := row[order])
            ranks[number] = rank
        rows.sort(key=lambda entry: ranks[entry[0]])
    return groups


def _with_passed_yards(rows: Rows, instance: Instance, ways: Callable[[], Ways]) -> Rows:
    """Where no link joins two of a train's rows, it takes the shortest way along whole crew segments."""
    yards = [row["yard"] for _, row in rows]
    if all(hop in instance.track for hop in pairwise(yards)) or not {yard.id for yard in instance.yards} >= {
        *yards
    }:
        return rows
    # A train that has all its stops, as railga wrote them, is not sent round a link that has gone.
    numbers = [row["stop"] for _, row in rows]
    if rows[0][1]["segment"] and numbers == list(range(len(rows))):
        return rows
    filled, begins = (
        rows[:1],
        [0, *(n for n in range(1, len(rows) - 1) if rows[n][1]["segment"]), len(rows) - 1],
    )
    for first, last in pairwise(begins):
        is_whole = all(hop in instance.track for hop in pairwise(yards[first : last + 1]))
        if is_whole or (found := ways().runs(yards[first : last + 1], rows[first][1]["segment"])) is None:
            filled += rows[first + 1 : last + 1]
            continue
        own, passed = (
            dict(zip(found[1], rows[first : last + 1], strict=True)),
            {"stop": None, "segment": None},
        )
        stops = list(enumerate(Train("", tuple(found[0])).stops))[1:]
        filled += (
            own.get(stop) or (rows[first][0], passed | {"yard": yard, "is_passed": True})
            for stop, yard in stops
        )
    return filled


def _runs(rows: Rows, instance: Instance | None, place: str, faults: list[Fault]) -> Iterator[Run]:
    """A run begins at each stop that names a segment. Where none is named, the instance's segments are tried."""
    begins = [0, *(at for at in range(1, len(rows) - 1) if rows[at][1]["segment"]), len(rows) - 1]
    for first, last in pairwise(begins):
        number, named = rows[first][0], rows[first][1]["segment"]
        yards = tuple(row["yard"] for _, row in rows[first : last + 1])
        if instance and (found := _cover(yards, named, instance)):
            yield from found
        elif named and len(yards) > 1:
            yield Run(named, yards)
        else:
            message = f"no crew segment is named or found for {' > '.join(yards)}"
            remedy = "begin and end a train where crew segments do, or name the segment where each run begins"
            column = "segment"
            if gaps := [hop for hop in pairwise(yards) if instance and hop not in instance.track]:
                column, message = "yard", f"no link joins {gaps[0][0]} and {gaps[0][1]}"
                number = rows[first + list(pairwise(yards)).index(gaps[0])][0]
                remedy = (
                    "correct the yard, or add the link; to close a link, keep it and set its max_trains to 0"
                )
            faults.append(Fault(source=place, row=number, column=column, message=message, remedy=remedy))


def _cover(yards: Sequence[str], first: str | None, instance: Instance) -> list[Run] | None:
    """The fewest runs that follow `yards`, beginning on segment `first` if that is given."""
    best: dict[int, list[Run]] = {0: []}
    for begin in range(len(yards)):
        for end in range(begin + 1, len(yards)) if begin in best else ():
            path = tuple(yards[begin : end + 1])
            for segment in instance.segments_between.get(frozenset((path[0], path[-1])), ()):
                follows = segment.path in (path, path[::-1]) or (
                    segment.path is None and len(set(path)) == len(path)
                )
                shorter = end not in best or len(best[begin]) + 1 < len(best[end])
                if follows and shorter and (begin or first in (None, segment.id)):
                    best[end] = [*best[begin], Run(segment.id, path)]
    return best.get(len(yards) - 1)


def _leg(
    number: int, row: Values, calls: Mapping[str, Rows], trips: TypedTable, faults: list[Fault]
) -> Leg | None:
    """The yards say where a block rides. Stop numbers choose among a train's calls there, or stand in for them."""

    def refuse(message: str, remedy: str) -> None:
        faults.append(trips.fault(number, "train", shown(row["train"]), message, remedy))

    if row["train"] not in calls:
        refuse("is not in train_stops", "add its stops, or empty this cell to leave the block behind")
        return None
    stops = [stop for _, stop in calls[row["train"]]]

    def candidates(yard: str | None, label: float | None) -> list[int]:
        at_yard = [at for at, stop in enumerate(stops) if stop["yard"] == yard]
        at_yard = [at for at in at_yard if "is_passed" not in stops[at]] or at_yard
        labelled = [at for at, stop in enumerate(stops) if label is not None and stop["stop"] == label]
        if yard is None or (labelled and labelled[0] in at_yard):
            return labelled
        if label is not None and at_yard and any(stop["stop"] is not None for stop in stops):
            stale = f"stop {label:g} of train {row['train']} is not at {yard}, so the yard was followed"
            warn(f"{trips.place}, row {number}: {stale}")
        return at_yard

    boards, alights = candidates(row["origin"], row["board"]), candidates(row["destination"], row["alight"])
    rides = shortest_rides(boards, alights)
    ends = f"from {row['origin'] or 'that stop'} to {row['destination'] or 'that stop'}"
    if not rides:
        refuse(f"does not run {ends}", "correct from, to, board and alight, or choose another train")
    elif len(rides) > 1:
        refuse(f"runs {ends} more than once", "give the stop numbers in board and alight")
    return Leg(row["train"], *rides[0]) if len(rides) == 1 else None


PLAN_SHEETS = PlanSheets[Instance, Plan](
    {
        "train_stops": EditedSheet(StopRow, STOP_FIGURES.split()),
        "block_trips": EditedSheet(TripRow, TRIP_FIGURES.split()),
    },
    _assemble,
)
