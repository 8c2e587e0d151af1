"""Columns that are the user's own in one stage of planning, and take effect in a later one."""

from railga.tables.cells.clock import Duration, Time
from railga.tables.cells.values import Amount
from railga.tables.names import key
from railga.tables.schema import Column

#: The problems from whose plans a timetable is derived.
TIMED_PROBLEMS = ("train-design", "operating-plan")


def _durations(*names: str) -> tuple[Column, ...]:
    return tuple(Column(name, (name,), Duration, None) for name in names)


_TRIPS = (
    Column("ready", ("ready",), Time, None),
    *_durations("max_minutes"),
    Column("max_hours", ("max_hours",), Amount, None),
)
#: The keys of a shipment's or a block's own columns that a trip takes over.
TRIP_COLUMNS = frozenset(key(column.field) for column in _TRIPS)
#: By table, those that `derive timetable` reads.
TIMED = {
    "yards": _durations("swap_minutes", "classification_minutes", "turn_minutes"),
    "links": _durations("minutes", "headway"),
    "blocks": _TRIPS,
    "shipments": _TRIPS,
}
#: Those that `derive train-design` reads.
_HAULED = "max_length max_weight max_trains swap_cost work_event_cost reversal_cost terminal_cost car_length car_weight"
#: The keys of all that hold numbers.
LATER_NUMBERS = frozenset(
    map(
        key,
        [
            *_HAULED.split(),
            *(column.field for columns in TIMED.values() for column in columns if column.numeric),
        ],
    )
)
#: The keys of all that hold times.
LATER_TIMES = frozenset(key(column.field) for columns in TIMED.values() for column in columns)


def timed_column(problem: str, table: str, header: str) -> Column | None:
    columns = TIMED.get(table, ()) if problem in TIMED_PROBLEMS else ()
    return next((column for column in columns if key(column.field) == key(header)), None)
