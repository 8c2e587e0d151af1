"""Two trains that connect at B, and tables that give them cars and delays."""

from dataclasses import replace

import railga
from railga.timetable import Instance, Plan, Timing, Turn

#: Train 1 is at B at 08:00, its cars are ready at 12:00, and train 2 leaves at 12:30.
PLAN = Plan((Timing("1", 360), Timing("2", 750)), (Turn("1", "2", 1), Turn("2", "1", 1)))


def line(*, cars=10, link=None, yard=None, train=None, **parameters):
    return Instance(
        yards=[{"id": "A"}, {"id": "B", "name": "Bexley"} | (yard or {}), {"id": "C"}],
        links=[
            {"from": "A", "to": "B", "distance": 100, "minutes": 120},
            {"from": "B", "to": "C", "distance": 100, "minutes": 120} | (link or {}),
        ],
        trains=[
            {"id": "1", "path": "A > B", "locomotives": 1},
            {"id": "2", "path": "B > C", "locomotives": 1} | (train or {}),
        ],
        trips=[{"id": "AC", "cars": cars}],
        legs=[
            {"trip": "AC", "train": "1", "board": 0, "alight": 1},
            {"trip": "AC", "train": "2", "board": 0, "alight": 1, "classified": True},
        ],
        parameters={"classification_minutes": 240, "turn_minutes": 60, "car_length": 50, "car_weight": 100}
        | parameters,
    )


def recorded(instance, releases, delays=(), plan=PLAN, **options):
    """`releases` are pairs of a day and the cars of trip AC, and `delays` are a train, a day and minutes."""
    return railga.simulate(
        instance,
        plan,
        releases=[{"trip": "AC", "day": day, "cars": cars} for day, cars in releases],
        delays=[{"train": train, "day": day, "minutes": minutes} for train, day, minutes in delays],
        **options,
    )


def rows(simulation, sheet):
    columns = simulation.tables()[sheet]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def causes(simulation):
    return {cause: cars for cause, cars in simulation.causes.items() if cars}


def retimed(name, departure):
    return replace(
        PLAN, trains=tuple(replace(t, departure=departure) if t.id == name else t for t in PLAN.trains)
    )
