"""A timetable as tables that people read and hand on. Two of them can be edited and read back."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from math import fsum

from railga.errors import Fault
from railga.system.memory import without_collection
from railga.tables import Id, Row
from railga.tables.cells.clock import DAY, Overnight, Time, clock_text, duration_text, wrapped
from railga.tables.cells.values import cell_text
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.forms.sheets import Sheet
from railga.tables.validation.rows import TypedTable
from railga.timetable.cycles import cycles
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import Instance
from railga.timetable.plan import Holds, Plan, Timing, Turn
from railga.timetable.traffic import Traffic, hours, mean_hours, mean_transit

Rows = Iterator[Sequence[object]]
DEPARTURE_FIGURES = "origin destination arrives hours most_cars fleet locomotives spare"
TURN_FIGURES = "ends_at arrives starts_at leaves light_hours turn_hours"


@without_collection()
def tabulate(times: Evaluation) -> dict[str, Sheet]:
    traffic, plan = Traffic(times), times.plan
    tables = {
        "departures": (f"train departure holds {DEPARTURE_FIGURES}", _departures(traffic, plan)),
        "train_times": (
            "train stop yard arrives leaves dwell hold cars_off cars_on cars_leaving",
            _train_times(traffic),
        ),
        "yard_times": (
            "yard time event train from to standing_minutes cars_off cars_on",
            _yard_times(traffic),
        ),
        "trip_times": (
            "trip origin destination cars ready leaves arrives trains transit_hours waiting_hours max_hours late_hours",
            _trip_times(traffic),
        ),
        "trip_plans": (
            "trip leg cars from classified waiting_hours train leaves to arrives",
            _trip_plans(traffic),
        ),
        "transit_times": (
            "origin destination trips cars mean_hours least_hours most_hours",
            _transit_times(traffic),
        ),
        "yard_dwell": ("yard cars classified_cars mean_hours most_hours car_hours", _yard_dwell(traffic)),
        "turns": (f"from to locomotives {TURN_FIGURES}", _turns(times, plan)),
        "locomotive_cycles": (
            "cycle fleet coupled periods locomotives train from leaves to arrives light_to turn_hours",
            _cycles(times),
        ),
        "fleet": (
            "fleet locomotives trains hauling_hours spare_hours light_hours standing_hours",
            _fleet(times),
        ),
    }
    return {
        name: Sheet(headers.split(), list(rows), _for_people(headers.split(), times.period))
        for name, (headers, rows) in tables.items()
    }


def _for_people(headers: Sequence[str], period: int) -> Callable[[Sequence[object]], list[object]] | None:
    """Minutes as 2:40, and a daily departure without its day."""
    minutes = [n for n, name in enumerate(headers) if name in ("holds", "dwell", "hold", "standing_minutes")]
    times = [n for n, name in enumerate(headers) if name in ("departure", "time") and period <= DAY]

    def show(row: Sequence[object]) -> list[object]:
        cells = list(row)
        for place in minutes:
            if cells[place] is not None:
                parts = str(cells[place]).split(" > ")
                cells[place] = " > ".join(duration_text(int(p)) if p.isdigit() else p for p in parts)
        for place in times:
            cells[place] = str(cells[place]).removeprefix("day 1 ")
        return cells

    return show if minutes or times else None


def _cars(cars: float) -> float | None:
    return round(cars, 6) or None


def _departures(traffic: Traffic, plan: Plan) -> Rows:
    for timing in plan.trains:
        figures: Sequence[object] = [None] * len(DEPARTURE_FIGURES.split())
        if timed := traffic.times.trains.get(timing.id):
            train, count = timed.train, traffic.times.coming[timing.id]
            way = train.path[0], train.path[-1], clock_text(timed.arrives[-1]), hours(timed.minutes)
            figures = *way, max(traffic.aboard[train.id]), train.fleet, count, count - train.locomotives
        yield timing.id, clock_text(timing.departure), cell_text(tuple(timing.holds or ())) or None, *figures


def _train_times(traffic: Traffic) -> Rows:
    for name, timed in traffic.times.trains.items():
        last, dwell = len(timed.train.path) - 1, traffic.times.filled.dwell[name]
        for stop, yard in enumerate(timed.train.path):
            yield (
                *(name, stop, yard),
                clock_text(timed.arrives[stop]) if stop else None,
                clock_text(timed.leaves[stop]) if stop < last else None,
                *(dwell[stop] or None, timed.holds[stop] or None),
                *(_cars(traffic.alighting[name][stop]), _cars(traffic.boarding[name][stop])),
                traffic.aboard[name][stop] if stop < last else None,
            )


def _yard_times(traffic: Traffic) -> Rows:
    events: dict[str, list[tuple[int, Sequence[object]]]] = defaultdict(list)
    period = traffic.times.period
    for name, timed in traffic.times.trains.items():
        path, last = timed.train.path, len(timed.train.path) - 1
        for stop, yard in enumerate(path):
            off, on = _cars(traffic.alighting[name][stop]), _cars(traffic.boarding[name][stop])
            way, standing = (name, path[0], path[-1]), timed.leaves[stop] - timed.arrives[stop]
            if standing:
                events[yard].append((timed.arrives[stop] % period, ("arrives", *way, standing, off, None)))
                events[yard].append((timed.leaves[stop] % period, ("leaves", *way, standing, None, on)))
            else:
                event = "starts" if stop == 0 else "ends" if stop == last else "passes"
                events[yard].append((timed.leaves[stop] % period, (event, *way, 0, off, on)))
    for place in traffic.times.instance.yards:
        for time, cells in sorted(events[place.id], key=lambda event: event[0]):
            yield place.id, clock_text(time), *cells


def _trip_times(traffic: Traffic) -> Rows:
    clock, in_list = cache(clock_text), {name: cell_text((name,)) for name in traffic.times.trains}
    for journey in traffic.times.journeys:
        trip, rides = journey.trip, journey.rides
        yield (
            *(trip.id, *traffic.ends(journey), trip.cars),
            None if trip.ready is None else clock(trip.ready),
            *(clock(rides[0].leaves), clock(rides[-1].arrives)),
            " > ".join([in_list[ride.leg.train] for ride in rides]),
            *(hours(journey.minutes), hours(sum(ride.waited for ride in rides))),
            *((None, None) if trip.max_minutes is None else (hours(trip.max_minutes), hours(journey.late))),
        )


def _trip_plans(traffic: Traffic) -> Rows:
    clock, in_hours, trains = cache(clock_text), cache(hours), traffic.times.filled.trains
    for trip, rides, _ in traffic.times.journeys:
        for number, (leg, waited, leaves, arrives) in enumerate(rides, 1):
            path = trains[leg.train].path
            yield (
                *(trip.id, number, trip.cars, path[leg.board], leg.classified, in_hours(waited)),
                *(leg.train, clock(leaves), path[leg.alight], clock(arrives)),
            )


def _transit_times(traffic: Traffic) -> Rows:
    between = defaultdict(list)
    for journey in traffic.times.journeys:
        between[traffic.ends(journey)].append(journey)
    for ends, journeys in sorted(between.items()):
        minutes, cars = (
            [journey.minutes for journey in journeys],
            fsum(journey.trip.cars for journey in journeys),
        )
        yield (
            *ends,
            len(journeys),
            round(cars, 6),
            mean_transit(journeys),
            hours(min(minutes)),
            hours(max(minutes)),
        )


def _yard_dwell(traffic: Traffic) -> Rows:
    for yard in traffic.times.instance.yards:
        if waits := traffic.waits.get(yard.id):
            yield (
                yard.id,
                round(fsum(cars for _, cars in waits), 6),
                round(fsum(cars for ride, cars in waits if ride.leg.classified), 6),
                mean_hours([(ride.waited, cars) for ride, cars in waits]),
                hours(max(ride.waited for ride, _ in waits)),
                hours(fsum(ride.waited * cars for ride, cars in waits)),
            )


def _turns(times: Evaluation, plan: Plan) -> Rows:
    moves = {(move.before.train.id, move.after.train.id): move for move in times.moves}
    for turn in plan.turns:
        figures: Sequence[object] = [None] * len(TURN_FIGURES.split())
        if move := moves.get((turn.origin, turn.destination)):
            arrives = move.before.arrives[-1] % times.period
            figures = (
                *(move.before.train.path[-1], clock_text(arrives)),
                *(move.after.train.path[0], clock_text(arrives + move.minutes)),
                *(hours(move.light), hours(move.minutes)),
            )
        yield turn.origin, turn.destination, turn.locomotives, *figures


def _cycles(times: Evaluation) -> Rows:
    for number, cycle in enumerate(cycles(times), 1):
        now = cycle.moves[0].before.leaves[0]
        for move in cycle.moves:
            train, arrives, onward = move.before.train, now + move.before.minutes, move.after.train.path[0]
            # Given once, so that the column adds up to the fleet.
            size = cycle.locomotives if move is cycle.moves[0] else None
            yield (
                *(number, train.fleet, cycle.coupled, cycle.periods, size),
                *(train.id, train.path[0], clock_text(now), train.path[-1], clock_text(arrives)),
                *(None if onward == train.path[-1] else onward, hours(move.minutes)),
            )
            now = arrives + move.minutes


def _fleet(times: Evaluation) -> Rows:
    for fleet in dict.fromkeys(train.fleet for train in times.instance.trains):
        trains = [timed for timed in times.trains.values() if timed.train.fleet == fleet]
        moves = [move for move in times.moves if move.before.train.fleet == fleet]
        riding = sum(move.locomotives * move.before.minutes for move in moves)
        hauling = sum(
            min(timed.train.locomotives, times.going[timed.train.id]) * timed.minutes for timed in trains
        )
        light, turning = (
            sum(move.locomotives * getattr(move, name) for move in moves) for name in ("light", "minutes")
        )
        spent = map(hours, (hauling, riding - hauling, light, turning - light))
        yield fleet, round((riding + turning) / times.period, 6), len(trains), *spent


@dataclass(frozen=True)
class DepartureRow(Row):
    train: Id
    departure: Time
    holds: Holds | None = None


@dataclass(frozen=True)
class TurnRow(Turn, Row):
    pass


def _assemble(typed_tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    def departure(time: int) -> int:
        """24:00 is the next period's 00:00."""
        period = instance.parameters.period if instance else None
        is_midnight = isinstance(time, Overnight) and time == period
        return int(time) if period is None else 0 if is_midnight else wrapped(time, period)

    timings, turns = (
        typed_tables["departures"].rows,
        typed_tables["turns"].rows if "turns" in typed_tables else (),
    )
    return Plan(
        tuple(Timing(row["train"], departure(row["departure"]), row["holds"]) for _, row in timings),
        tuple(Turn(row["origin"], row["destination"], row["locomotives"]) for _, row in turns),
    )


PLAN_SHEETS = PlanSheets[Instance, Plan](
    {
        "departures": EditedSheet(DepartureRow, DEPARTURE_FIGURES.split()),
        "turns": EditedSheet(TurnRow, TURN_FIGURES.split(), may_be_absent=True),
    },
    _assemble,
)
