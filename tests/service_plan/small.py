"""A line of three yards, with a plan whose cost can be worked out by hand."""

from dataclasses import replace
from itertools import pairwise

from railga import blocking, operating_plan, timetable, train_design
from railga.service_plan import Instance, Plan, Train, Trip
from tests.train_design.small import PRICES

TIMES = {
    "speed": 50,
    "swap_minutes": 60,
    "classification_minutes": 240,
    "turn_minutes": 60,
    "max_locomotives": 6,
    "locomotive_weight": 2000,
    "car_hour_cost": 2,
    "late_hour_cost": 5,
    "locomotive_cost": 1000,
    "light_hour_cost": 100,
}
SHIPMENTS = {"AC": {"cars": 10, "max_minutes": 720}, "BC": {"cars": 20}}


def line(shipments=SHIPMENTS, yards="ABC", link=None, **parameters):
    """Each link is 100 long, and takes two hours. A shipment's id begins with its two yards."""
    return Instance(
        yards=[{"id": yard, "handling_cost": 0} for yard in yards],
        links=[{"from": a, "to": b, "distance": 100} | (link or {}) for a, b in pairwise(yards)],
        shipments=[
            {"id": name, "origin": name[0], "destination": name[1]} | its for name, its in shipments.items()
        ],
        parameters=PRICES | TIMES | {"car_length": 50, "car_weight": 100} | parameters,
    )


def train(name, stops, departure, **more):
    runs = (train_design.Run(str(1 + "ABCDE".index(min(hop))), hop) for hop in pairwise(stops))
    return Train(name, tuple(runs), departure, **more)


def piece(name, cars):
    return operating_plan.Piece(name, name[0].upper(), name[1].upper(), cars, 50 * cars, 100 * cars)


#: The cars for C are sorted at B. Two locomotives go round all three trains, of which the last is empty.
PLAN = Plan(
    shipments=(blocking.Routing("AC", tuple("ABC")), blocking.Routing("BC", tuple("BC"))),
    pieces=(piece("ab", 10), piece("bc", 30)),
    trains=(train("1", "AB", 360), train("2", "BC", 1080), train("3", "CBA", 1320)),
    blocks=tuple(
        train_design.Trip(name, (train_design.Leg(t, 0, 1),)) for name, t in (("ab", "1"), ("bc", "2"))
    ),
    trips=(Trip("AC", 10, ("ab", "bc")), Trip("BC", 20, ("bc",))),
    turns=tuple(timetable.Turn(a, b, 2) for a, b in ("12", "23", "31")),
)


def with_train(plan, name, **changes):
    return replace(plan, trains=tuple(replace(t, **changes) if t.id == name else t for t in plan.trains))


def on_days(days, locomotives):
    return replace(
        PLAN,
        trains=tuple(replace(each, days=days) for each in PLAN.trains),
        turns=tuple(replace(turn, locomotives=locomotives) for turn in PLAN.turns),
    )
