"""What is valid in a timetable instance, but seldom what the planner meant."""

from collections.abc import Iterator

from railga.errors import some
from railga.names import key
from railga.tables.cells.clock import DAY, clock_text
from railga.timetable.instance import Instance, filled


def doubts(instance: Instance) -> Iterator[str]:
    given, trains = instance.parameters, instance.trains
    if not given.locomotive_cost and any(train.locomotives for train in trains):
        yield "locomotive_cost is 0, so the fleet may be larger than it need be"
    if not given.late_hour_cost and any(trip.max_minutes is not None for trip in instance.trips or ()):
        yield "late_hour_cost is 0, so the trips' max_minutes do not steer the plan"
    if given.max_crew_minutes and not given.recrew_cost:
        yield "recrew_cost is 0, so max_crew_minutes does not steer the plan"
    if given.recrew_cost and not given.max_crew_minutes:
        yield "recrew_cost has no effect without max_crew_minutes"
    if idle := [f"{k.origin} > {k.destination}" for k in instance.links if k.sidings and k.tracks != 1]:
        yield f"sidings have no effect where tracks is not 1: {some(idle)}"
    if given.siding_spacing and not filled(instance).single:
        yield "siding_spacing has no effect, since no link has 1 in tracks"
    if not given.max_hold and any(track.shares for track in filled(instance).single.values()):
        yield "max_hold is 0, so no train can wait in a siding"
    fleets: dict[str, str] = {}
    for fleet in dict.fromkeys(train.fleet for train in trains if train.fleet):
        if (other := fleets.setdefault(key(fleet), fleet)) != fleet:
            yield f"{other!r} and {fleet!r} are taken for two fleets"
    for train in trains:
        earliest, leeway = filled(instance).window(train)
        if train.latest is not None and train.latest < min(DAY, earliest) and leeway > DAY:
            window = f"from {clock_text(earliest)} round to {clock_text(train.latest)}"
            yield f"train {train.id} may leave {window}; a time without a day is on day 1"
            return
