"""The trains of a book, from its sheets `schedule` and `meets`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from railga import service_plan, timetable, train_design
from railga.book.times import Given
from railga.editing.context import Context
from railga.errors import Fault, shown, warn
from railga.names import near
from railga.tables.cells.clock import DAY, Overnight, clock_text
from railga.tables.cells.weekdays import DAILY, days_later, days_text
from railga.tables.validation.rows import Rows, TypedTable
from railga.train_design.ways import Ways


@dataclass
class Listed:
    """A train, with the stop of each of its rows, and the times that these give."""

    train: train_design.Train
    stops: list[int]
    times: list[Given] = field(default_factory=list)


class Sheet:
    """One of a book, which takes its faults."""

    def __init__(self, context: Context, table: TypedTable | None, faults: list[Fault]) -> None:
        self.context, self.table, self.faults = context, table or TypedTable("", {}), faults

    def refuse(self, row: int, column: str, value: object, message: str, remedy: str) -> None:
        text = (
            None
            if value is None
            else shown(" > ".join(map(str, value)) if isinstance(value, tuple) else value)
        )
        self.faults.append(self.table.fault(row, self.table.labels[column], text, message, remedy))

    def yards(self, row: int, column: str, texts: Sequence[str]) -> tuple[str, ...] | None:
        """`None` after a fault."""
        found = []
        for text in texts:
            try:
                found.append(self.context.yard_names.find(text))
            except ValueError as error:
                self.refuse(row, column, text, *error.args)
        return tuple(found) if len(found) == len(texts) else None

    def knows(self, row: int, column: str, names: Sequence[str], trains: dict[str, Listed | None]) -> bool:
        """Whether all are sound trains. One with faults of its own is not named again."""
        for name in (name for name in names if name not in trains):
            self.refuse(
                row, column, name, "is not in the schedule", near(name, trains, "add its stops there")
            )
        return all(trains.get(name) for name in names)


def runs_through(ways: Ways, yards: Sequence[str], segments: Sequence[str | None]) -> Listed | int:
    """A train without a name, or else the place of the first of the yards that it cannot reach."""
    runs, stops = list[train_design.Run](), [0]
    for first, last in pairwise([0, *(n for n in range(1, len(yards) - 1) if segments[n]), len(yards) - 1]):
        if (found := ways.runs(yards[first : last + 1], segments[first])) is None:
            cut_off = (
                n
                for n in range(first + 1, last + 1)
                if ways.distances(yards[n - 1])[yards[n]] == float("inf")
            )
            return next(cut_off, last if any(ways.onward(yards[first])) and not segments[first] else first)
        runs, stops = runs + found[0], stops + [stops[-1] + stop for stop in found[1][1:]]
    return Listed(train_design.Train("", tuple(runs)), stops)


def read_trains(sheet: Sheet) -> dict[str, Listed | None]:
    """`None` for one with faults."""
    groups, name, spoilt = dict[str, Rows](), None, set[str | None]()
    for number, row in sheet.table.rows:
        own = row.get("train", "")
        if own and own != name and own in groups:
            remedy = "keep a train's rows together, or give this one another name"
            sheet.refuse(number, "train", own, f"is also in row {groups[own][0][0]}", remedy)
            spoilt.add(own)
        if (name := name if own is None else own) is None:
            sheet.refuse(number, "train", None, "a value is needed", "name the train on its first row")
        elif name:
            groups.setdefault(name, []).append((number, row))
    found = {name: _train(sheet, name, rows) for name, rows in groups.items()}
    return {name: None if name in spoilt else listed for name, listed in found.items()}


def _train(sheet: Sheet, name: str, rows: Rows) -> Listed | None:
    faults, yards = len(sheet.faults), list[str]()
    for number, row in rows:
        if row.get("yard", "") is None:
            sheet.refuse(number, "yard", None, "a value is needed", "give the yard, or remove the row")
        found = sheet.yards(number, "yard", [row["yard"]]) if row.get("yard") else None
        if found and yards[-1:] == [found[0]]:
            remedy = "give one row, with both its times; to turn back, list the yard where it turns"
            sheet.refuse(number, "yard", row["yard"], "is also the stop before", remedy)
        yards += found or [""]
        if (
            (segment := row.get("segment"))
            and found
            and all(r.segment != segment for r in sheet.context.ways.onward(found[0]))
        ):
            sheet.refuse(
                number,
                "segment",
                segment,
                f"is no crew segment from {found[0]}",
                "correct it, or leave it out",
            )
    if len(rows) < 2:
        sheet.refuse(rows[0][0], "train", name, "has only one stop", "list both its ends")
    times = _clock(sheet, rows)
    if len(sheet.faults) > faults or "" in yards:
        return None
    listed = runs_through(sheet.context.ways, yards, [row.get("segment") for _, row in rows])
    if isinstance(listed, int):
        message = f"is not on any way of train {name} along whole crew segments"
        sheet.refuse(
            rows[listed][0],
            "yard",
            rows[listed][1]["yard"],
            message,
            "a train begins and ends where crew segments do, and keeps to the links",
        )
        return None
    days = rows[0][1].get("days")
    listed.times = [time._replace(stop=listed.stops[time.stop]) for time in times]
    listed.train = replace(listed.train, id=name)
    if sheet.context.service:
        listed.train = service_plan.Train(name, listed.train.runs, days=None if days == DAILY else days)
    return listed


def _clock(sheet: Sheet, rows: Rows) -> list[Given]:
    """By the place of their rows. Each is the first at or after the one before."""
    times, days = list[Given](), rows[0][1].get("days") or DAILY
    for place, (number, row) in enumerate(rows):
        cells = [(column, row[column]) for column in ("arrives", "leaves") if row.get(column) is not None]
        # At its ends a train has one time, in whichever column.
        if len({time for _, time in cells}) > 1 and place in (0, len(rows) - 1):
            what = "begins here, so arrives" if place == 0 else "ends here, so leaves"
            warn(f"{sheet.table.place}, row {number}: the train {what} has no effect")
        cells = cells[-1:] if place == 0 else cells[:1] if place == len(rows) - 1 else cells
        for column, time in cells:
            text, before = getattr(time, "text", ""), times[-1].minutes if times else 0
            has_day = text.lower().startswith("day")
            if text[:1].isalpha() and not has_day:
                sheet.refuse(
                    number,
                    column,
                    text,
                    "names a weekday",
                    "give the days in days, and a later day as day 2 06:30",
                )
            elif time < 0 or (has_day and time < before):
                sheet.refuse(
                    number,
                    column,
                    text or time,
                    f"is before {clock_text(before)}",
                    "give a later day or time",
                )
            minutes = (
                int(time)
                if has_day or (isinstance(time, Overnight) and time >= before)
                else before + (time - before) % DAY
            )
            times.append(Given(place, place == 0 or (column == "leaves" and place < len(rows) - 1), minutes))
        here = {days, *(days_later(days, time.minutes // DAY) for time in times[-2:])}
        if row.get("days") and row["days"] not in here and "days" in rows[0][1]:
            remedy = (
                "give the days on the train's first row; one with other stops on some days is another train"
            )
            sheet.refuse(
                number, "days", days_text(row["days"]), f"are not the train's, {days_text(days)}", remedy
            )
    return times


def add_meets(sheet: Sheet, trains: dict[str, Listed | None]) -> None:
    for number, row in sheet.table.rows:
        if not row.keys() >= {"train", "origin", "destination", "siding", "minutes", "passage"}:
            continue
        ends = [sheet.yards(number, column, [row[column]]) for column in ("origin", "destination")]
        if not sheet.knows(number, "train", [row["train"]], trains) or not (ends[0] and ends[1]):
            continue
        listed, hop = trains[row["train"]], (ends[0][0], ends[1][0])
        if not listed or not isinstance(train := listed.train, service_plan.Train):
            continue
        links, passage = [n for n, each in enumerate(pairwise(train.stops)) if each == hop], row["passage"]
        if not links:
            remedy = "give the two ends of one link, in the train's direction"
            sheet.refuse(number, "destination", hop, f"is not a link of train {train.id}", remedy)
        elif (passage or len(links)) not in (range(1, len(links) + 1) if passage else (1,)):
            remedy = f"give a passage from 1 to {len(links)}"
            sheet.refuse(
                number, "passage", passage, f"train {train.id} takes that link {len(links)} times", remedy
            )
        else:
            meet = timetable.Meet(links[(passage or 1) - 1], row["siding"], row["minutes"])
            listed.train = replace(train, meets=(*(train.meets or ()), meet))
