"""A timetable in a few figures and lines."""

from math import fsum

from railga.timetable.instance import Instance
from railga.timetable.plan import Plan
from railga.timetable.times import Times
from railga.timetable.traffic import mean_transit


def figures(times: Times) -> list[tuple[str, str]]:
    fleet = f"{times.fleet:,.0f}" if times.fleet.is_integer() else "unknown, as the turns do not balance"
    found = [("Trains", f"{len(times.runs):,}"), ("Locomotives", fleet)]
    if times.journeys:
        found.append(("Mean transit", f"{mean_transit(times.journeys):,.1f} h"))
    if any(journey.trip.max_minutes is not None for journey in times.journeys):
        found.append(("Cars late", f"{fsum(j.trip.cars for j in times.journeys if j.late):,.6g}"))
    return found


def summarise(instance: Instance, plan: Plan) -> list[str]:
    times = Times(instance, plan)
    held, light = (
        sum(any(run.holds) for run in times.runs.values()),
        sum(move.light > 0 for move in times.moves),
    )
    return [
        " ".join(f"{name}: {value}." for name, value in figures(times)),
        f"Trains with holds: {held:,}. Turns that run light: {light:,} of {len(times.moves):,}.",
    ]
