"""Scores any scheduled plan and lists every rule that it breaks. It shares no code with the search."""

from collections.abc import Iterator
from math import fsum

from railga.scheduled.instance import Instance
from railga.scheduled.plan import Objective, Plan
from railga.scheduled.timetable import Timetable
from railga.verdict import Verdict, Violation, exceeds

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE = frozenset({"must_be_served"})


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    table = Timetable(instance, plan)
    return Verdict(_objective(table), (*table.breaches, *_limits(table), *_blocks(table), *_shipments(table)))


def _objective(table: Timetable) -> Objective:
    given, costs = table.instance.parameters, {y.id: y.classification_cost for y in table.instance.yards}
    hauls = [(trip.cars, stage.haul) for trip in table.trips for stage in trip.stages]
    return Objective(
        services=fsum(service.fixed_cost for service in table.runs.values()),
        blocks=fsum(
            given.block_cost + given.block_transfer_cost * (len(h.rides) - 1) for h in table.hauls.values()
        ),
        car_time=given.car_period_cost * fsum(trip.cars * trip.periods for trip in table.trips),
        car_distance=given.car_distance_cost * fsum(cars * haul.distance for cars, haul in hauls),
        handling=fsum(
            cars * (costs[h.origin] + given.car_transfer_cost * (len(h.rides) - 1)) for cars, h in hauls
        ),
        unserved=(given.unserved_car_cost or 0)
        * fsum(max(shipment.cars - table.delivered[name], 0) for name, shipment in table.shipments.items()),
    )


def _limits(table: Timetable) -> Iterator[Violation]:
    yards = {yard.id: yard for yard in table.instance.yards}
    for (a, b, period), trains in table.trains.items():
        if exceeds(trains, most := table.instance.directions[a, b].max_trains):
            yield Violation(
                "max_trains", f"link {a} > {b} has {trains} trains in period {period}; the limit is {most}"
            )
    for (yard, period), blocks in table.tracks.items():
        if exceeds(blocks, most := yards[yard].block_tracks):
            yield Violation(
                "block_tracks", f"yard {yard} builds {blocks} blocks in period {period}; the limit is {most}"
            )
    for (yard, period), cars in table.classified.items():
        if exceeds(cars, room := yards[yard].classification_capacity):
            message = f"yard {yard} classifies {cars:.12g} cars in period {period}; the limit is {room:.12g}"
            yield Violation("classification_capacity", message)
    for (run, link), cars in table.aboard.items():
        if exceeds(cars, (service := table.services[run.id]).capacity):
            load = f"service {run} leaves {service.path[link]} with {cars:.12g} cars"
            yield Violation("service_capacity", f"{load}; the limit is {service.capacity:.12g}")


def _blocks(table: Timetable) -> Iterator[Violation]:
    given = table.instance.parameters
    for name, haul in table.hauls.items():
        for ride in (ride for ride in haul.rides if ride.run not in table.runs):
            yield Violation(
                "service_runs", f"block {name} rides {ride.run}, which is not among the plan's services"
            )
        if exceeds(transfers := len(haul.rides) - 1, given.max_transfers):
            yield Violation(
                "max_transfers", f"block {name} has {transfers} transfers; the limit is {given.max_transfers}"
            )
        if exceeds(cars := table.in_block[name], given.block_capacity):
            yield Violation(
                "block_capacity",
                f"block {name} holds {cars:.12g} cars; the limit is {given.block_capacity:.12g}",
            )


def _shipments(table: Timetable) -> Iterator[Violation]:
    for trip in (trip for trip in table.trips if trip.is_late):
        message = f"shipment {trip.shipment.id} takes {trip.periods} periods; the limit is {trip.shipment.max_periods}"
        yield Violation("max_periods", message)
    for name, shipment in table.shipments.items():
        if exceeds(cars := table.delivered[name], shipment.cars):
            yield Violation(
                "too_many_cars", f"shipment {name} has {shipment.cars:.12g} cars, but {cars:.12g} are sent"
            )
    if table.instance.parameters.unserved_car_cost is None:
        for name, cars in table.left_behind().items():
            yield Violation("must_be_served", f"{cars:.12g} cars of shipment {name} are not delivered")
