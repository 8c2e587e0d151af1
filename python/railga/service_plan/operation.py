"""A service plan, for its figures, cautions and yard sheets."""

from dataclasses import replace

from railga import timetable
from railga.operating_plan.operation import without_flows
from railga.review.operation import Operation
from railga.service_plan.evaluation import Evaluation
from railga.timetable.operation import crews_of, flows_of, with_times


def operation(service: Evaluation) -> Operation:
    (untimed, hauls), times = without_flows(service.operated), service.times
    trains = with_times(times, untimed.trains or {})

    def named(trip: timetable.Trip) -> tuple[str, list[str]]:
        return service.trips[trip.id].shipment, [hauls[piece].label for piece in service.leg_pieces[trip.id]]

    timed = {journey.trip.id for journey in times.journeys}
    stranded = (trip.shipment for name, trip in service.trips.items() if name not in timed)
    return replace(
        untimed,
        trains=trains,
        flows=list(flows_of(times, trains, named)),
        reasons={
            **dict.fromkeys(stranded, "a piece of one of its blocks rides no timed train"),
            **(untimed.reasons or {}),
        },
        fleet=times.fleet,
        crews=crews_of(times),
        max_crew_minutes=service.instance.parameters.max_crew_minutes,
    )
