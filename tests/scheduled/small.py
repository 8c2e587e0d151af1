"""Tiny scheduled instances, and the methods without their child processes, which take a second to start."""

from functools import partial

from hypothesis import strategies as st

import railga
from railga.engine.highs.integer import solve_integer
from railga.engine.highs.matrix import best_within
from railga.engine.job import Job, Limits
from railga.engine.method import Inputs
from railga.scheduled import Instance, ScalingSettings, Service, Shipment, Yard
from railga.scheduled.mip import ScheduledModel
from railga.scheduled.search import Search
from railga.verdict import confirm

PARAMETERS = {
    "periods": 4,
    "car_period_cost": 1,
    "car_distance_cost": 0.1,
    "car_transfer_cost": 2,
    "block_cost": 10,
    "block_transfer_cost": 5,
    "block_capacity": 10,
    "block_build_periods": 1,
    "max_transfers": 1,
}
THROUGH = Service("T", ("A", "B", "C"), (1, 2), 100, 20, ("B",))


def line(shipments, services=(THROUGH,), yards=None, max_trains=None, **parameters):
    """A, B and C in a row."""
    return Instance(
        yards=yards or [Yard(name, classification_cost=3) for name in "ABC"],
        links=[{"from": a, "to": b, "distance": 10, "max_trains": max_trains} for a, b in ("AB", "BC")],
        services=services,
        shipments=[Shipment(f"S{n}", *shipment) for n, shipment in enumerate(shipments, 1)],
        parameters=PARAMETERS | parameters,
    )


@st.composite
def instances(draw):
    """Trips wrap round their short cycles, deadlines are up to several cycles, and tight limits split shipments."""

    def one(*choices):
        return draw(st.sampled_from(choices))

    periods = one(2, 3, 1)
    paths = [
        one("ABC", "AB"),
        one("BC", "ABC"),
        *draw(st.lists(st.sampled_from(["CBA", "BA", "AB"]), max_size=1)),
    ]
    services = [
        Service(
            f"V{n}",
            tuple(path),
            tuple(one(1, 1, 2, 4) for _ in path[1:]),
            one(20, 45, 0),
            one(9, 5.5, 30, None),
            one(("B",), None) if path[2:] else None,
            one(None, None, periods - 1),
        )
        for n, path in enumerate(paths)
    ]
    shipments = [
        (*one("AC", "AB", "BC", "AC", "CA"), one(4, 7, 2.5, 12), one(*range(periods)), one(12, 7, 5, 3, 30))
        for _ in range(one(2, 3, 1))
    ]
    return line(
        shipments,
        services,
        [Yard(name, one(None, 6, 10), one(None, 2, 1), one(1, 8, 0)) for name in "ABC"],
        one(None, 2, 1),
        periods=periods,
        car_period_cost=one(1, 0, 4),
        block_capacity=one(10, 4, None),
        block_build_periods=one(1, 0, 2),
        max_transfers=one(1, 0),
        unserved_car_cost=one(60, None, 25),
    )


def _total(instance, find):
    """The checked total of the plan that `find` makes of a search; `None` if it is not feasible."""
    try:
        search = Search(Inputs(instance), Job())
        lists = find(search)
        found = None if lists is None else search.found(lists, "")
    except railga.NoPlanError:
        return None
    if found is None:
        return None
    confirm(verdict := railga.check(instance, found.plan), found.total)
    return verdict.objective.total


def exact(instance):
    def find(search):
        model = ScheduledModel(search.network, 10**6)
        if not model.program.columns:
            return search.first_plan().solution
        values = solve_integer(model.program, Limits(), lambda state: None).values
        return None if values is None else model.read(values)[0]

    return _total(instance, find)


def scaled(instance, dynamic, iterations, **settings):
    def find(search):
        search.job.limit_iterations(iterations)
        solver = partial(best_within, scale=search.network.core.cost_unit(), seed=0)
        chosen = ScalingSettings(exact_seconds=60.0, **settings)
        return search.network.core.scale(search.job.budget(), chosen, dynamic, ([], [], []), solver)[0]

    return _total(instance, find)
