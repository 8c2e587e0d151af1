"""The lower bound: the operating plan's, at prices that hold the least time of each car and locomotive.

A train that runs on `d` days counts as `d` trains of a seventh of the price and the room, which share its load.
"""

import math
from dataclasses import replace

from railga import operating_plan
from railga.blocking.instance import unserved_car_cost
from railga.engine.found import Proof
from railga.engine.job import Job
from railga.operating_plan import bound
from railga.operating_plan.instance import car_size
from railga.service_plan.instance import Instance, operating_of, track_of
from railga.service_plan.pricing import missed_car_cost
from railga.tables.base import trusted
from railga.tables.cells.clock import DAY
from railga.timetable.instance import filled


def prove(instance: Instance, job: Job) -> Proof:
    return bound.prove(relaxed(instance), job)


def relaxed(instance: Instance) -> operating_plan.Instance:
    """An instance whose best plan costs no more than the best service plan."""
    operating, given, known = operating_of(instance), instance.parameters, filled(track_of(instance))
    parts = 1 if given.min_days == 7 else 7
    car, locomotive = given.car_hour_cost / 60, given.locomotive_cost / DAY
    paces = (
        minutes / link.distance
        for way, minutes in known.minutes.items()
        if (link := known.links[way]).distance
    )
    pace = min(paces, default=0.0)
    # A train has at least one locomotive, and at least its weight's share of one. Either may be counted.
    power = (
        min((car_size(operating, s)[1] for s in instance.shipments), default=0.0) / given.locomotive_weight
    )
    by_weight = (
        power * math.fsum(s.cars for s in instance.shipments) * 7 / given.min_days > len(instance.yards) / 10
    )
    on_cars, on_trains = (power, 0) if by_weight else (0, 1)

    def part(amount: float | None, more: float = 0.0) -> float | None:
        return None if amount is None else (amount + more) / parts

    # At a work event the train and its locomotives stand.
    stop = locomotive * given.work_minutes
    yards = tuple(
        replace(
            yard,
            handling_cost=yard.handling_cost + car * known.classification[yard.id],
            swap_cost=yard.swap_cost if parts == 1 else 0.0,
            work_event_cost=part(yard.work_event_cost, stop),
            reversal_cost=part(yard.reversal_cost),
            terminal_cost=part(yard.terminal_cost),
        )
        for yard in operating.yards
    )
    links = tuple(
        replace(
            k,
            max_length=part(k.max_length),
            max_weight=part(k.max_weight),
            max_trains=k.max_trains and k.max_trains * parts,
        )
        for k in operating.links
    )
    costs = [unserved_car_cost(given, shipment) for shipment in instance.shipments]
    parameters = replace(
        given,
        car_distance_cost=given.car_distance_cost + pace * (car + on_cars * locomotive),
        train_distance_cost=(given.train_distance_cost + pace * on_trains * locomotive) / parts,
        train_start_cost=(given.train_start_cost + locomotive * min(known.turn.values(), default=0)) / parts,
        work_event_cost=(given.work_event_cost + stop) / parts,
        reversal_cost=given.reversal_cost / parts,
        crew_imbalance_cost=given.crew_imbalance_cost / parts,
        train_imbalance_cost=given.train_imbalance_cost / parts,
        max_blocks_per_train=given.max_blocks_per_train if parts == 1 else None,
        # No piece may be missed, so any price will do.
        missed_car_cost=max([missed_car_cost(instance) if None in costs else 0.0, *filter(None, costs)]),
    )
    return trusted(
        operating_plan.Instance,
        **vars(operating) | {"yards": yards, "links": links, "parameters": parameters},
    )
