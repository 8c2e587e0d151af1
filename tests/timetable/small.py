"""Small timetable instances: a line of three yards, and random ones with a short period and every rule in play."""

from dataclasses import replace

from hypothesis import strategies as st

from railga.timetable import Closure, Instance, Leg, Link, Plan, Timing, Train, Trip, Turn, Yard

PARAMETERS = {
    "speed": 60,
    "headway": 20,
    "swap_minutes": 30,
    "classification_minutes": 240,
    "turn_minutes": 60,
    "max_hold": 45,
    "car_hour_cost": 6,
    "late_hour_cost": 60,
    "locomotive_cost": 1000,
    "light_hour_cost": 120,
}
#: For `line`, and with no waiting that could be saved.
PLAN = Plan(
    (Timing("up", 1380), Timing("down", 400), Timing("local", 500)),
    (Turn("up", "down", 2), Turn("down", "up", 2), Turn("local", "local", 1)),
)


def line(tables=(), **parameters):
    """A - B - C, with a night train each way and a local from B to A."""
    return Instance(
        **{
            "yards": [Yard(yard) for yard in "ABC"],
            "links": [Link("A", "B", 100), Link("B", "C", 200)],
            "trains": [
                Train("up", ("A", "B", "C"), None, (40,), 2, None, 1320, 120),
                Train("down", ("C", "B", "A"), None, None, 1),
                Train("local", ("B", "A"), (150,), None, 1),
            ],
            "trips": [Trip("through", 10, 1300), Trip("back", 5, None, 400)],
            "legs": [Leg("through", "up", 0, 2), Leg("back", "down", 0, 1), Leg("back", "local", 0, 1)],
        }
        | dict(tables),
        parameters=PARAMETERS | parameters,
    )


def shuttles(*windows, **parameters):
    """A train from A to B for each window, with no cars."""
    trains = [Train(f"T{n}", ("A", "B"), None, None, 1, None, *window) for n, window in enumerate(windows, 1)]
    return line({"trains": trains, "trips": None, "legs": None}, **parameters)


def single_line(*trains, link=(), closures=None, **parameters):
    """An hour of single track from A to B, with a siding half-way. A train is its path and its window."""
    running = [Train(name, tuple(path), None, None, 1, None, *window) for name, path, *window in trains]
    links = [Link("A", "B", 60, **{"tracks": 1, "sidings": (30,)} | dict(link)), Link("B", "C", 60)]
    tables = {"links": links, "trains": running, "trips": None, "legs": None, "closures": closures}
    return line(tables, **{"headway": 5} | parameters)


@st.composite
def instances(draw, make=None, **options):
    return (make or small_instance)(lambda choices: draw(st.sampled_from(list(choices))), **options)


def small_line(choose):
    """With single track, closures, crews and times by direction."""
    plain = small_instance(choose, (2, 1), (9, 7, 12), running_minutes=(1, 2, 0, 3), link_counts=(1, 2))
    period, speed = plain.parameters.period, plain.parameters.speed
    links = [
        replace(
            link,
            distance=2.5,
            minutes_back=choose([None, 2]) if link.minutes or speed else None,
            tracks=choose([1, 1, 2]),
            sidings=choose([(1.25,), None, (0.5,), (1, 2)] if number == 0 else [None]),
        )
        for number, link in enumerate(plain.links)
    ]
    starts = [choose(range(period)) for _ in range(choose([0, 1, 2]))]
    closures = [Closure(*choose(["AB", "CB"]), start, (start + choose([1, 3])) % period) for start in starts]
    rules = {
        "siding_spacing": choose([None, None, 2]),
        "max_hold": choose([1, 0, 1, 2][: 2 + 2 * (period < 12)]),
    }
    return _with_crews(choose, plain, {"links": links, "closures": closures or None}, rules, (2, 3, 5))


def small_week(choose):
    """With a few departures to choose from, some on both sides of midnight, and runs of up to days."""
    plain = small_instance(choose, (2, 3, 1), (4,), running_minutes=(700, 1, 1438, 3000), link_counts=(1, 2))
    trains, room = [], 9
    for train in plain.trains:
        days = choose([(1, 3), (7,), (2,), (6, 7), (1, 4, 5), *[None] * (room > 7 and len(trains) > 0)])
        room, earliest = room - len(days or range(7)), choose([0, 1439, 701, 1438])
        window = {"earliest": earliest, "latest": (earliest + choose([1, 0, 2])) % 1440}
        trains += [replace(train, days=days, locomotives=min(train.locomotives, 1), **window)] * (room >= 0)
    names = {train.id for train in trains}
    lost = {leg.trip for leg in plain.legs or () if leg.train not in names}
    trips = [
        replace(
            trip,
            ready=choose([None, 0, 1439]),
            max_minutes=choose([None, 3000]),
            days=choose([None, (1,), (5, 7)]),
        )
        for trip in plain.trips or ()
        if trip.id not in lost
    ]
    legs = [leg for leg in plain.legs or () if leg.trip not in lost]
    links = [replace(link, tracks=choose([2, 2, 1])) for link in plain.links]
    tables = {"trains": trains, "trips": trips or None, "legs": legs or None, "links": links}
    rules = {"period": 1440, "max_locomotives": choose([1, 0]), "max_hold": choose([1, 0])}
    return _with_crews(choose, plain, tables, rules, (701, 1439))


def _with_crews(choose, plain, tables, rules, limits):
    tables, most = plain.tables() | tables, choose([None, *limits])
    trains = [replace(t, crew_changes=choose([None, (1,)]) if t.path[2:] else None) for t in tables["trains"]]
    crews = {"max_crew_minutes": most, "recrew_cost": most and choose([7, 100])}
    return Instance(**tables | {"trains": trains}, parameters=vars(plain.parameters) | rules | crews)


def small_instance(
    choose,
    trains=(3, 2, 1),
    periods=(5, 4, 7, 1),
    *,
    has_times=True,
    running_minutes=(1, 2, 0, 9),
    link_counts=(1, 2, 1, 3),
):
    period, speed = choose(periods), choose([60, 60, None])

    def some(values):
        return choose([None, *values])

    def time():
        return choose([None, None, *range(period + 1)]) if has_times else None

    pairs = [("A", "B"), ("B", "C"), *choose([[], [("A", "C")]])]
    links = [Link(a, b, choose([1, 2.5, 0]), some([1, 3]), some([0, 1, 2])) for a, b in pairs]
    running = []
    for number in range(choose(trains)):
        path = [choose("ABC")]
        for _ in range(choose(link_counts)):
            path.append(choose([b for pair in pairs for a, b in (pair, pair[::-1]) if a == path[-1]]))
        minutes = (
            tuple(choose(running_minutes) for _ in path[1:]) if not speed or choose([False, True]) else None
        )
        dwell = tuple(choose([1, 0, 0]) for _ in path[2:]) or None
        running.append(
            Train(
                f"T{number}",
                tuple(path),
                minutes,
                dwell,
                choose([1, 1, 0, 2]),
                choose([None, None, None, "x"]),
                time(),
                time(),
            )
        )
    trips, legs = [], []
    for name in "st"[: choose([2, 1, 0])] + "u" * choose([0, 1]):
        trips.append(Trip(name, choose([1, 2.5, 0]), time(), some([2, 6, 11])))
        calls = [(train, stop) for train in running for stop in range(len(train.path) - 1)]
        here = None
        for _ in range(choose([2, 1, 3])):
            if onward := [(train, stop) for train, stop in calls if here in (None, train.path[stop])]:
                train, board = choose(onward)
                legs.append(
                    Leg(
                        name,
                        train.id,
                        board,
                        choose(range(board + 1, len(train.path))),
                        choose([False, True]),
                    )
                )
                here = train.path[legs[-1].alight]
    return Instance(
        yards=[Yard(yard, some([0, 2]), some([3]), some([0, 6])) for yard in "ABC"],
        links=links,
        trains=running,
        trips=trips or None,
        legs=legs or None,
        parameters={
            "period": period,
            "speed": speed,
            "headway": choose([1, 0, 2]),
            "swap_minutes": choose([1, 0]),
            "classification_minutes": choose([2, 8]),
            "turn_minutes": choose([1, 0, 3]),
            "max_hold": choose([1, 0, 2]),
            "max_locomotives": choose([2, 1, 2, None]),
            "car_hour_cost": choose([60, 7, 0]),
            "late_hour_cost": choose([200, 0]),
            "locomotive_cost": choose([10, 1, 0]),
            "light_hour_cost": choose([30, 0, 500]),
        },
    )
