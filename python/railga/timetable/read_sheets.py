"""The sheets of a timetable that can be edited and read back."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated

from railga.errors import Fault, shown
from railga.tables import Id, Integer, Row
from railga.tables.cells.clock import IN_MINUTES, Overnight, Time, wrapped
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.validation.rows import TypedTable
from railga.timetable.instance import Instance, filled
from railga.timetable.plan import Holds, Meet, Plan, Timing, Turn

#: The columns that are worked out, and so not read.
DEPARTURE_FIGURES = "origin destination arrives hours most_cars fleet locomotives spare"
MEET_FIGURES = "from to distance yard arrives leaves meets follows"
TURN_FIGURES = "ends_at arrives starts_at leaves light_hours turn_hours"


@dataclass(frozen=True)
class DepartureRow(Row):
    train: Id
    departure: Time
    holds: Holds | None = None


@dataclass(frozen=True)
class MeetRow(Row):
    """That of a meet in a yard has only its train."""

    train: Id
    link: Integer | None = None
    siding: Integer | None = None
    minutes: Annotated[Integer, IN_MINUTES] | None = None


@dataclass(frozen=True)
class TurnRow(Turn, Row):
    pass


def _meets(table: TypedTable, trains: Collection[str] | None, faults: list[Fault]) -> dict[str, list[Meet]]:
    meets = defaultdict(list)
    for number, row in table.rows:
        lacking = [name for name in ("link", "siding", "minutes") if row[name] is None]
        if trains is not None and row["train"] not in trains:
            remedy = "correct it, or remove the row"
            faults.append(
                table.fault(
                    number,
                    table.labels["train"],
                    shown(row["train"]),
                    "is not one of the trains",
                    remedy,
                )
            )
        elif not lacking:
            meets[row["train"]].append(Meet(row["link"], row["siding"], row["minutes"]))
        elif len(lacking) < 3:
            remedy = "a wait in a siding has link, siding and minutes; one in a yard is among the holds in departures"
            faults.append(table.fault(number, table.labels[lacking[0]], None, "a value is needed", remedy))
    return meets


def _assemble(typed_tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    if instance is None:
        return plan_of(typed_tables, None, None, faults)
    return plan_of(typed_tables, instance.parameters.period, filled(instance).trains, faults)


def plan_of(
    typed_tables: Mapping[str, TypedTable],
    period: int | None,
    trains: Collection[str] | None,
    faults: list[Fault],
) -> Plan:
    """A train that has no departure, as in a lock, has no meets either."""

    def departure(time: int) -> int:
        """24:00 is the next period's 00:00."""
        is_midnight = isinstance(time, Overnight) and time == period
        return int(time) if period is None else 0 if is_midnight else wrapped(time, period)

    meets = _meets(typed_tables["meets"], trains, faults) if "meets" in typed_tables else {}
    departures, turns = (
        typed_tables[name].rows if name in typed_tables else () for name in ("departures", "turns")
    )
    return Plan(
        tuple(
            Timing(
                row["train"],
                departure(row["departure"]),
                row["holds"],
                meets=tuple(meets.get(row["train"], ())) or None,
            )
            for _, row in departures
            if row["departure"] is not None
        ),
        tuple(
            Turn(
                row["origin"],
                row["destination"],
                row["locomotives"],
                from_day=row["from_day"],
                to_day=row["to_day"],
            )
            for _, row in turns
        ),
    )


PLAN_SHEETS = PlanSheets[Instance, Plan](
    {
        "departures": EditedSheet(DepartureRow, [*DEPARTURE_FIGURES.split(), "days"]),
        "meets": EditedSheet(MeetRow, [*MEET_FIGURES.split(), "from_name", "to_name"], may_be_absent=True),
        "turns": EditedSheet(
            TurnRow, [*TURN_FIGURES.split(), "ends_at_name", "starts_at_name"], may_be_absent=True
        ),
    },
    _assemble,
)
