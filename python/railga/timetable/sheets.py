"""A timetable as tables that people read and hand on. Three of them can be edited and read back."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import fsum

from railga.railway.figures import shown_cars
from railga.system.memory import without_collection
from railga.tables.cells.clock import DAY, clock_text, duration_text
from railga.tables.cells.values import cell_text
from railga.tables.cells.weekdays import DAILY, day_text, days_later, days_text, week_text
from railga.tables.forms.sheets import Sheet
from railga.timetable.cycles import cycles
from railga.timetable.evaluation import Evaluation, Move
from railga.timetable.meets import Stand, stands
from railga.timetable.plan import Place, Plan, Turn, has_days
from railga.timetable.read_sheets import DEPARTURE_FIGURES, MEET_FIGURES, TURN_FIGURES
from railga.timetable.traffic import Traffic, hours, mean_hours, mean_transit

Rows = Iterator[Sequence[object]]
#: The columns that hold yards, but for the two trains of a turn.
YARDS = ("yard", "origin", "destination", "from", "to", "ends_at", "starts_at", "light_to")
MINUTES = ("holds", "dwell", "hold", "standing_minutes", "minutes")


@without_collection()
def tabulate(times: Evaluation) -> dict[str, Sheet]:
    """A row's days are its last cells, which are left off where nothing has any."""
    traffic, plan, instance = Traffic(times), times.plan, times.instance
    days = " days" * (any(t.days for t in instance.trains) or any(t.days for t in instance.trips or ()))
    turn_days = " from_day to_day" * (times.is_weekly or has_days(plan))
    tables = {
        "departures": (f"train departure holds {DEPARTURE_FIGURES}{days}", _departures(traffic, plan)),
        "train_times": (
            "train stop yard arrives leaves dwell hold cars_off cars_on cars_leaving",
            _train_times(traffic),
        ),
        "meets": (f"train link siding minutes {MEET_FIGURES}", _meets(times, plan)),
        "crews": (f"train crew from leaves to arrives hours max_hours recrews{days}", _crews(times)),
        "yard_times": (
            f"yard time event train from to standing_minutes cars_off cars_on{days}",
            _yard_times(traffic),
        ),
        "trip_times": (
            "trip origin destination cars ready leaves arrives trains "
            f"transit_hours waiting_hours max_hours late_hours{days}",
            _trip_times(traffic),
        ),
        "trip_plans": (
            f"trip leg cars from classified waiting_hours train leaves to arrives{days}",
            _trip_plans(traffic),
        ),
        "transit_times": (
            "origin destination trips cars mean_hours least_hours most_hours",
            _transit_times(traffic),
        ),
        "yard_dwell": ("yard cars classified_cars mean_hours most_hours car_hours", _yard_dwell(traffic)),
        "turns": (f"from to locomotives {TURN_FIGURES}{turn_days}", _turns(times, plan)),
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
        name: _sheet(name, headers.split(), rows, times.period) for name, (headers, rows) in tables.items()
    }


def _sheet(name: str, headers: list[str], rows: Rows, period: int) -> Sheet:
    yards = [header for header in headers[2 * (name == "turns") :] if header in YARDS]
    return Sheet(headers, [row[: len(headers)] for row in rows], _for_people(headers, period), yards)


def _for_people(headers: Sequence[str], period: int) -> Callable[[Sequence[object]], list[object]] | None:
    """Minutes as 2:40, a daily departure without its day, and cars without a tail of decimals."""
    minutes = [n for n, name in enumerate(headers) if name in MINUTES]
    times = [n for n, name in enumerate(headers) if name in ("departure", "time") and period <= DAY]
    cars = [n for n, name in enumerate(headers) if "cars" in name.split("_")]

    def show(row: Sequence[object]) -> list[object]:
        cells = list(row)
        for place in minutes:
            if cells[place] is not None:
                parts = str(cells[place]).split(" > ")
                cells[place] = " > ".join(duration_text(int(p)) if p.isdigit() else p for p in parts)
        for place in times:
            cells[place] = str(cells[place]).removeprefix("day 1 ")
        for place in cars:
            if isinstance(count := cells[place], float):
                cells[place] = shown_cars(count)
        return cells

    return show if minutes or times or cars else None


def _cars(cars: float) -> float | None:
    return round(cars, 6) or None


def _departures(traffic: Traffic, plan: Plan) -> Rows:
    for timing in plan.trains:
        figures: Sequence[object] = [None] * (len(DEPARTURE_FIGURES.split()) + 1)
        if timed := traffic.times.trains.get(timing.id):
            train, count = timed.train, traffic.locomotives(timed.train)
            way = train.path[0], train.path[-1], clock_text(timed.arrives[-1]), hours(timed.minutes)
            figures = (
                *way,
                traffic.most_cars[train.id],
                train.fleet,
                count,
                count - train.locomotives,
                days_text(train.days or DAILY),
            )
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


def _meets(times: Evaluation, plan: Plan) -> Rows:
    """Each train's in the order of its way. A broken plan's have their rows too, so that none is lost."""
    found: dict[str, dict[Place, Stand]] = defaultdict(dict)
    for stand in stands(times):
        found[stand.timed.train.id][stand.place] = stand
    for timing in plan.trains:
        its = found.pop(timing.id, {})
        rows: list[tuple[Place, Sequence[object]]] = [(place, [None] * 3) for place in its if not place[1]]
        rows += (
            ((meet.link, meet.siding), (meet.link, meet.siding, meet.minutes)) for meet in timing.meets or ()
        )
        for place, cells in sorted(rows, key=lambda row: row[0]):
            figures = _stand(times, its[place]) if place in its else [None] * len(MEET_FIGURES.split())
            yield timing.id, *cells, *figures


def _stand(times: Evaluation, stand: Stand) -> Sequence[object]:
    track, siding = times.filled.single[stand.way], stand.place[1]
    far = track.far(track.siding(stand.way, siding)) if siding else None
    return (
        *stand.way,
        far if far is None or stand.way == track.ends else round(track.distance - far, 2),
        None if siding else stand.way[0],
        *(clock_text(stand.arrives), clock_text(stand.leaves)),
        *(", ".join(trains) or None for trains in (stand.meets, stand.follows)),
    )


def _crews(times: Evaluation) -> Rows:
    most, number = times.instance.parameters.max_crew_minutes, 0
    for timed, start, end, minutes, recrews in times.crews:
        train, number = timed.train, number + 1 if start else 1
        yield (
            *(train.id, number, train.path[start], clock_text(timed.leaves[start])),
            *(train.path[end], clock_text(timed.arrives[end]), hours(minutes)),
            *((hours(most), recrews) if most else (None, None)),
            days_text(train.days or DAILY),
        )


def _yard_times(traffic: Traffic) -> Rows:
    events: dict[str, list[tuple[int, Sequence[object]]]] = defaultdict(list)
    period = traffic.times.period

    @cache
    def here(days: tuple[int, ...], later: int) -> str:
        return days_text(days_later(days, later))

    for name, timed in traffic.times.trains.items():
        path, last = timed.train.path, len(timed.train.path) - 1
        for stop, yard in enumerate(path):
            off, on = _cars(traffic.alighting[name][stop]), _cars(traffic.boarding[name][stop])
            way, standing = (name, path[0], path[-1]), timed.leaves[stop] - timed.arrives[stop]
            arrives, leaves = timed.arrives[stop], timed.leaves[stop]
            if standing:
                its = [(arrives, "arrives", off, None), (leaves, "leaves", None, on)]
            else:
                its = [(leaves, "starts" if stop == 0 else "ends" if stop == last else "passes", off, on)]
            events[yard] += (
                (
                    time % period,
                    (event, *way, standing, *cars, here(timed.train.days or DAILY, time // period % 7)),
                )
                for time, event, *cars in its
            )
    for place in traffic.times.instance.yards:
        for time, cells in sorted(events[place.id], key=lambda event: event[0]):
            yield place.id, clock_text(time), *cells


def _trip_times(traffic: Traffic) -> Rows:
    in_list = {name: cell_text((name,)) for name in traffic.times.trains}
    clocks, in_words = (cache(clock_text), cache(week_text)), cache(days_text)
    for journey in traffic.times.journeys:
        trip, rides, clock = journey.trip, journey.rides, clocks[journey.day is not None]
        yield (
            *(trip.id, *traffic.ends(journey), trip.cars),
            None if trip.ready is None else clock(rides[0].leaves - rides[0].waited),
            *(clock(rides[0].leaves), clock(rides[-1].arrives)),
            " > ".join([in_list[ride.leg.train] for ride in rides]),
            *(hours(journey.minutes), hours(sum(ride.waited for ride in rides))),
            *((None, None) if trip.max_minutes is None else (hours(trip.max_minutes), hours(journey.late))),
            in_words(journey.days),
        )


def _trip_plans(traffic: Traffic) -> Rows:
    clocks, in_words = (cache(clock_text), cache(week_text)), cache(days_text)
    in_hours, trains = cache(hours), traffic.times.filled.trains
    for journey in traffic.times.journeys:
        trip, clock, days = journey.trip, clocks[journey.day is not None], in_words(journey.days)
        for number, (leg, waited, leaves, arrives) in enumerate(journey.rides, 1):
            path = trains[leg.train].path
            yield (
                *(trip.id, number, trip.cars, path[leg.board], leg.classified, in_hours(waited)),
                *(leg.train, clock(leaves), path[leg.alight], clock(arrives), days),
            )


def _transit_times(traffic: Traffic) -> Rows:
    between = defaultdict(list)
    for journey in traffic.times.journeys:
        between[traffic.ends(journey)].append(journey)
    for ends, journeys in sorted(between.items()):
        minutes, cars = (
            [journey.minutes for journey in journeys],
            fsum(journey.cars for journey in journeys),
        )
        yield (
            *ends,
            len({journey.trip.id for journey in journeys}),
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


def _move_of(times: Evaluation, turn: Turn, moves: Sequence[Move]) -> Move | None:
    """Of a turn that is made on several days, the first."""
    days = (turn.from_day, turn.to_day) if times.is_weekly else (None, None)
    fits = (
        move
        for move in moves
        if all(day in (None, its[1]) for day, its in zip(days, move.runnings, strict=True))
    )
    return next(fits, None)


def _turns(times: Evaluation, plan: Plan) -> Rows:
    moves, clock = defaultdict(list), week_text if times.is_weekly else clock_text
    for each in times.moves:
        moves[each.before.train.id, each.after.train.id].append(each)
    for turn in plan.turns:
        figures: Sequence[object] = [None] * len(TURN_FIGURES.split())
        if move := _move_of(times, turn, moves[turn.origin, turn.destination]):
            arrives = (times.start_of(move.runnings[0]) + move.before.arrives[-1]) % times.cycle
            figures = (
                *(move.before.train.path[-1], clock(arrives)),
                *(move.after.train.path[0], clock(arrives + move.minutes)),
                *(hours(move.light), hours(move.minutes)),
            )
        days = (day_text(day) if day and day in DAILY else day for day in (turn.from_day, turn.to_day))
        yield turn.origin, turn.destination, turn.locomotives, *figures, *days


def _cycles(times: Evaluation) -> Rows:
    clock = week_text if times.is_weekly else clock_text
    for number, cycle in enumerate(cycles(times), 1):
        now = times.start_of(cycle.moves[0].runnings[0]) + cycle.moves[0].before.leaves[0]
        for move in cycle.moves:
            train, arrives, onward = move.before.train, now + move.before.minutes, move.after.train.path[0]
            # Given once, so that the column adds up to the fleet.
            size = cycle.locomotives if move is cycle.moves[0] else None
            yield (
                *(number, train.fleet, cycle.coupled, cycle.periods, size),
                *(train.id, train.path[0], clock(now), train.path[-1], clock(arrives)),
                *(None if onward == train.path[-1] else onward, hours(move.minutes)),
            )
            now = arrives + move.minutes


def _fleet(times: Evaluation) -> Rows:
    for fleet in dict.fromkeys(train.fleet for train in times.instance.trains):
        trains = [timed for timed in times.trains.values() if timed.train.fleet == fleet]
        moves = [move for move in times.moves if move.before.train.fleet == fleet]
        riding = sum(move.locomotives * move.before.minutes for move in moves)
        hauling = sum(
            min(timed.train.locomotives, times.going[running]) * timed.minutes
            for timed in trains
            for running in times.runnings(timed.train)
        )
        light, turning = (
            sum(move.locomotives * getattr(move, name) for move in moves) for name in ("light", "minutes")
        )
        spent = (
            hours(minutes * times.period / times.cycle)
            for minutes in (hauling, riding - hauling, light, turning - light)
        )
        yield fleet, round((riding + turning) / times.cycle, 6), len(trains), *spent
