"""What is valid in a service-plan instance, but seldom what the planner meant."""

from collections.abc import Iterator

from railga.errors import some
from railga.service_plan.instance import Instance, track_of
from railga.tables.cells.clock import duration_text
from railga.timetable.doubts import doubts as track_doubts
from railga.timetable.evaluation import light_minutes


def doubts(instance: Instance) -> Iterator[str]:
    yield from track_doubts(track_of(instance))
    if not instance.parameters.locomotive_cost:
        yield "locomotive_cost is 0, so the fleet may be larger than it need be"
    if not (promised := [s for s in instance.shipments if s.max_minutes is not None]):
        return
    if not instance.parameters.late_hour_cost:
        yield "late_hour_cost is 0, so the shipments' max_minutes do not steer the plan"
    quickest = light_minutes(track_of(instance)).prepare((s.origin, s.destination) for s in promised)
    hopeless = [
        f"{s.id} ({duration_text(most)} promised, {duration_text(int(least))} needed)"
        for s in promised
        if (most := s.max_minutes or 0) < (least := quickest.between(s.origin, s.destination)) < float("inf")
    ]
    if hopeless:
        yield f"even a train that never stops could not keep the promise of these shipments: {some(hopeless)}"
