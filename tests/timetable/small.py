"""Small timetable instances: a line of three yards, and random ones with a short period and every rule in play."""

from hypothesis import strategies as st

from railga.timetable import Instance, Leg, Link, Plan, Timing, Train, Trip, Turn, Yard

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


@st.composite
def instances(draw, **options):
    return small_instance(lambda choices: draw(st.sampled_from(list(choices))), **options)


def small_instance(choose, trains=(3, 2, 1), periods=(5, 4, 7, 1), *, has_times=True):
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
        for _ in range(choose([1, 2, 1, 3])):
            path.append(choose([b for pair in pairs for a, b in (pair, pair[::-1]) if a == path[-1]]))
        minutes = (
            tuple(choose([1, 2, 0, 9]) for _ in path[1:]) if not speed or choose([False, True]) else None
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
