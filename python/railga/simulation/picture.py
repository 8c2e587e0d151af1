"""A simulation as its report shows it: where cars are lost, and what each train, connection and yard has done."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from railga.engine.picture import Item, Picture
from railga.railway.figures import Figure, cars_text, percent
from railga.simulation.outcome import Outcome, ranked
from railga.simulation.result import Simulation, on_time_text, outcome_of
from railga.simulation.sums import CAUSES, Rows
from railga.timetable.picture import depict as depict_timetable

#: A panel offers the worst connections, up to so many.
MOST_RELATED = 8


def depict(simulation: Simulation) -> Picture:
    outcome = outcome_of(simulation)
    planned, yards, growing = (
        depict_timetable(outcome.plan.times),
        outcome.sums.yards,
        simulation.growing_backlogs,
    )
    places = [
        replace(
            place,
            weight=late,
            lost=late,
            text=f"{cars_text(late)} late cars are lost here",
            bottleneck=place.id in growing,
        )
        for place, late in zip(planned.places, yards["late"].tolist(), strict=True)
    ]
    figures = [Figure("On time", on_time_text(simulation))]
    if simulation.hours is not None and simulation.planned_hours is not None:
        figures += [
            Figure("Mean transit", f"{simulation.hours:,.1f} h"),
            Figure("In the plan", f"{simulation.planned_hours:,.1f} h"),
        ]
    figures += [
        Figure("Promises kept", percent(kept, 1)) for kept in [simulation.promises_kept] if kept is not None
    ]
    figures += [
        Figure("Cars counted", f"{simulation.cars:,.0f}"),
        Figure("Undelivered", cars_text(simulation.undelivered)),
    ]
    figures += [Figure("Unserved, and not run", cars_text(simulation.unserved))] * bool(simulation.unserved)
    kind, rows = outcome.plan.kind, outcome.sums
    worst = [
        (name, ids[n])
        for name, its, ids in (
            ("connection", rows.connections, [each.id for each in outcome.connections]),
            ("train", rows.trains, list(outcome.plan.times.trains)),
        )
        for n in ranked(its)[:MOST_RELATED]
        if its["late"][n]
    ]
    return Picture(
        figures=figures,
        places=places,
        tracks=[replace(track, use=0.15 * bool(track.load), bottleneck=False) for track in planned.tracks],
        items=list(_items(outcome)),
        legend=(
            "Width: cars carried",
            "Circle: late cars that are lost there",
            "A backlog that keeps growing",
        ),
        offered=("The connections and trains that cause most delay", worst),
        picks={
            "trains": ("train", "train"),
            "connections": ("connection", "connection"),
            f"{kind}s": (kind, kind),
            **dict.fromkeys(("yards", "waiting"), ("yard", "yard")),
        },
    )


def _late(rows: Rows, number: int, opening: str) -> list[str]:
    if not (late := rows["late"][number]):
        return [f"{opening}: none"]
    causes = sorted(((rows[cause][number], words) for cause, words in CAUSES.items()), reverse=True)
    return [
        f"{opening}: {cars_text(late)}, by {rows['delay_minutes'][number] / 60:,.0f} car hours in all",
        *(f"{cars_text(cars)} through {words}" for cars, words in causes if cars),
    ]


def connection_items(outcome: Outcome) -> list[Item]:
    """Each is drawn as the one train up to its yard, and the other from there."""
    rows, trains, found = outcome.sums.connections, outcome.plan.times.trains, []
    for number, each in enumerate(outcome.connections):
        facts = [
            f"Slack: {each.slack:,} minutes",
            f"{cars_text(rows['held_up'][number])} of its {cars_text(rows['cars'][number])} cars miss it",
            _late(rows, number, "Cars that it makes late")[0],
        ]
        lines = [
            trains[each.before].train.path[: each.alight + 1],
            trains[each.after].train.path[each.board :],
        ]
        related = [("train", each.before), ("train", each.after), ("yard", each.yard)]
        found.append(Item("connection", each.id, lines, [each.yard], facts, related))
    return found


def _items(outcome: Outcome) -> Iterator[Item]:
    sums, times, connections = outcome.sums, outcome.plan.times, connection_items(outcome)
    worst = defaultdict[tuple[str, str], list[tuple[str, str]]](list)
    for number in ranked(sums.connections):
        yield (item := connections[number])
        for subject in dict.fromkeys(item.related) if sums.connections["late"][number] else ():
            worst[subject] += [("connection", item.id)] * (len(worst[subject]) < MOST_RELATED)
    for number, (name, timed) in enumerate(times.trains.items()):
        rows, path = sums.trains, timed.train.path
        facts = [
            f"{cars_text(rows['cars'][number])} cars board it",
            f"{cars_text(rows['held_up'][number])} are left behind",
            *_late(rows, number, "Cars that it makes late"),
        ]
        yield Item("train", name, [path], [path[0], path[-1]], facts, worst["train", name])
    for number, yard in enumerate(outcome.plan.yards):
        facts = [*filter(None, [yard.name]), *_late(sums.yards, number, "Late cars that are lost here")]
        yield Item("yard", yard.id, [], [yard.id], facts, worst["yard", yard.id])
    yield from _sources(outcome)


def _sources(outcome: Outcome) -> Iterator[Item]:
    """Each is drawn by its largest trip."""
    plan, rows, known = outcome.plan, outcome.sums.sources, outcome.plan.times.filled
    largest = {trip.source: trip.row for trip in sorted(plan.trips, key=lambda trip: trip.row.cars)}
    for number, trip in sorted(largest.items()):
        legs, cars = known.legs[trip.id], rows["cars"][number]
        lines = [known.trains[leg.train].path[leg.board : leg.alight + 1] for leg in legs]
        hours = (rows[column][number] / 60 / (cars or 1) for column in ("minutes", "planned_minutes"))
        facts = [
            "{} cars take {:,.1f} h, against {:,.1f} h in the plan".format(cars_text(cars), *hours),
            *_late(rows, number, "Late cars"),
        ]
        trains = list(dict.fromkeys(("train", leg.train) for leg in legs))
        marks = [lines[0][0], *(yards[-1] for yards in lines)]
        yield Item(
            plan.kind, plan.sources[number].id, lines, marks, facts if cars else ["No car is counted"], trains
        )
