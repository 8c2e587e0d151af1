"""Scores any scheduled plan and lists every rule that it breaks. It shares no code with the search."""

from collections.abc import Iterator
from math import fsum

from railga.scheduled.evaluation import Evaluation
from railga.scheduled.plan import Objective
from railga.verdict import Verdict, Violation, above, breach, exceeds

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE = frozenset({"must_be_served"})


def judge(schedule: Evaluation) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    return Verdict(
        _objective(schedule),
        (*schedule.breaches, *_limits(schedule), *_blocks(schedule), *_shipments(schedule)),
    )


def _objective(schedule: Evaluation) -> Objective:
    given = schedule.instance.parameters
    costs = {y.id: y.classification_cost for y in schedule.instance.yards}
    hauls = [(trip.cars, stage.haul) for trip in schedule.trips for stage in trip.stages]
    return Objective(
        services=fsum(service.fixed_cost for service in schedule.runs.values()),
        blocks=fsum(
            given.block_cost + given.block_transfer_cost * (len(h.rides) - 1) for h in schedule.hauls.values()
        ),
        car_time=given.car_period_cost * fsum(trip.cars * trip.periods for trip in schedule.trips),
        car_distance=given.car_distance_cost * fsum(cars * haul.distance for cars, haul in hauls),
        handling=fsum(
            cars * (costs[h.origin] + given.car_transfer_cost * (len(h.rides) - 1)) for cars, h in hauls
        ),
        unserved=(given.unserved_car_cost or 0)
        * fsum(
            max(shipment.cars - schedule.delivered[name], 0) for name, shipment in schedule.shipments.items()
        ),
    )


def _limits(schedule: Evaluation) -> Iterator[Violation]:
    yards = {yard.id: yard for yard in schedule.instance.yards}
    for (a, b, period), trains in schedule.trains.items():
        said = f"link {a} > {b} has {{}} trains in period {period}"
        most = schedule.instance.directions[a, b].max_trains
        yield from above("max_trains", said, trains, most, link=(a, b))
    for (yard, period), blocks in schedule.tracks.items():
        said = f"yard {yard} builds {{}} blocks in period {period}"
        yield from above("block_tracks", said, blocks, yards[yard].block_tracks, yard=yard)
    for (yard, period), cars in schedule.classified.items():
        said = f"yard {yard} classifies {{}} cars in period {period}"
        yield from above(
            "classification_capacity", said, cars, yards[yard].classification_capacity, yard=yard
        )
    for (run, link), cars in schedule.aboard.items():
        service = schedule.services[run.id]
        said, hop = f"service {run} leaves {service.path[link]} with {{}} cars", service.path[link : link + 2]
        yield from above(
            "service_capacity", said, cars, service.capacity, service=str(run), link=(hop[0], hop[1])
        )


def _blocks(schedule: Evaluation) -> Iterator[Violation]:
    given = schedule.instance.parameters
    for name, haul in schedule.hauls.items():
        for ride in (ride for ride in haul.rides if ride.run not in schedule.runs):
            message = f"block {name} rides {ride.run}, which is not among the plan's services"
            yield breach("service_runs", message, block=name, service=str(ride.run))
        transfers, cars = len(haul.rides) - 1, schedule.in_block[name]
        yield from above(
            "max_transfers", f"block {name} has {{}} transfers", transfers, given.max_transfers, block=name
        )
        yield from above(
            "block_capacity", f"block {name} holds {{}} cars", cars, given.block_capacity, block=name
        )


def _shipments(schedule: Evaluation) -> Iterator[Violation]:
    for trip in schedule.trips:
        name, most = trip.shipment.id, trip.shipment.max_periods
        yield from above(
            "max_periods", f"shipment {name} takes {{}} periods", trip.periods, most, shipment=name
        )
    for name, shipment in schedule.shipments.items():
        if exceeds(cars := schedule.delivered[name], shipment.cars):
            message = f"shipment {name} has {shipment.cars:.12g} cars, but {cars:.12g} are sent"
            yield breach("too_many_cars", message, cars, shipment.cars, shipment=name)
    for name, cars in (
        schedule.left_behind().items() if schedule.instance.parameters.unserved_car_cost is None else ()
    ):
        message = f"{cars:.12g} cars of shipment {name} are not delivered"
        yield breach(
            "must_be_served", message, schedule.delivered[name], schedule.shipments[name].cars, shipment=name
        )
