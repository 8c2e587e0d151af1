"""A timetable in a few figures and lines."""

from math import fsum

from railga.railway.figures import Figure, cars_text, sentences
from railga.tables.cells.clock import DAY
from railga.timetable.evaluation import Evaluation
from railga.timetable.traffic import mean_transit


def figures(times: Evaluation) -> list[Figure]:
    fleet = f"{times.fleet:,.0f}" if times.fleet.is_integer() else "unknown, as the turns do not balance"
    found = [Figure.of("Trains", len(times.trains)), Figure("Locomotives", fleet)]
    if times.journeys:
        found.append(Figure("Mean transit", f"{mean_transit(times.journeys):,.1f} h"))
    if any(journey.trip.max_minutes is not None for journey in times.journeys):
        found.append(Figure("Cars late", cars_text(fsum(j.cars for j in times.journeys if j.late))))
    if times.filled.single:
        found.append(Figure.of("Waits in sidings", sum(len(timed.waits) for timed in times.trains.values())))
    if times.instance.parameters.max_crew_minutes:
        name = "Recrews a day" if times.period == DAY else "Recrews"
        found.append(Figure(name, f"{round(times.recrews, 1):,.10g}"))
    return found


def summarise(times: Evaluation) -> list[str]:
    held, light = (
        sum(any(timed.holds) for timed in times.trains.values()),
        sum(move.light > 0 for move in times.moves),
    )
    return [
        sentences(figures(times)),
        f"Trains with holds: {held:,}. Turns that run light: {light:,} of {len(times.moves):,}.",
    ]
