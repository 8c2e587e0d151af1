"""What differs between two service plans."""

from collections.abc import Iterator
from dataclasses import replace

from railga import timetable
from railga.comparison import Change
from railga.operating_plan import sheets as operating_sheets
from railga.service_plan.instance import Instance, operating_of, track_of
from railga.service_plan.plan import Plan, Train, days_of, operating_part, timing_of
from railga.tables.cells.values import cell_text
from railga.tables.cells.weekdays import days_text
from railga.timetable import compare as timetables
from railga.train_design.compare import partners_of


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    """A train whose route has changed is listed for that alone."""
    designs = operating_part(before), operating_part(after)
    yield from operating_sheets.changes(operating_of(instance), *designs)
    partners = partners_of(*(operating_sheets.by_block(operating_of(instance), each)[0] for each in designs))
    old = {train.id: train for train in before.trains}
    for train in after.trains:
        was = old.get(partners.get(train.id, ""))
        if not was or was.stops != train.stops:
            continue
        if _text(was) != _text(train) if was.departure is not None else days_of(was) != days_of(train):
            yield Change("train", "retimed", train.id, _text(was), _text(train))
    if before.turns:
        now = {was: name for name, was in partners.items()}
        names = {name: now.get(name, f"old {name}") for name in old}
        turns = (
            replace(
                turn,
                origin=names.get(turn.origin, turn.origin),
                destination=names.get(turn.destination, turn.destination),
            )
            for turn in before.turns
        )
        yield from timetables.changes(
            track_of(instance), timetable.Plan(turns=tuple(turns)), timetable.Plan(turns=after.turns)
        )


def _text(train: Train) -> str:
    timing = timing_of(train)
    minutes = f", link minutes {cell_text(tuple(train.link_minutes))}" if train.link_minutes else ""
    times = timetables.timing_text(timing).removeprefix("day 1 ") if timing else "without times"
    return f"{days_text(days_of(train))} {times}{minutes}"
