"""The usual figures of a plan, for a mean day. One that would divide by nothing is left out."""

from collections.abc import Mapping
from math import fsum

from railga.railway.figures import Figure, percent
from railga.review.operation import Operation
from railga.tables.cells.clock import DAY

#: Each figure's label, and its decimals.
LABELS = {
    "trains": ("Train starts", 1),
    "train_distance": ("Train distance", 0),
    "car_distance": ("Car distance", 0),
    "cars_per_train": ("Cars per train", 1),
    "handlings_per_car": ("Handlings per car", 2),
    "transit_hours": ("Transit hours", 1),
    "dwell_hours": ("Dwell hours", 1),
    "velocity": ("Velocity", 1),
    "locomotives": ("Locomotives", 1),
    "promises_kept": ("Promises kept", 1),
}


def figures(operation: Operation) -> dict[str, float]:
    flows, trains, daily = operation.flows, operation.trains, DAY / operation.period
    found: dict[str, float | None] = dict.fromkeys(LABELS)

    def ratio(name: str, amount: float, whole: float) -> None:
        found[name] = amount / whole if whole else None

    cars, carried = fsum([f.cars for f in flows]), fsum([f.cars * f.distance for f in flows])
    hauled = carried
    if trains is not None:
        hauled = fsum(
            haul.cars * (trains[leg.train].reached[leg.alight] - trains[leg.train].reached[leg.board])
            for haul in operation.hauls
            for leg in haul.legs
        )
        run = fsum(train.share * train.reached[-1] for train in trains.values())
        found |= {
            "trains": daily * fsum(train.share for train in trains.values()),
            "train_distance": daily * run,
        }
        ratio("cars_per_train", hauled, run)
    found["car_distance"] = daily * hauled
    if operation.has_sorting:
        ratio("handlings_per_car", fsum([f.cars * f.sorts for f in flows]), cars)
    if timed := [flow for flow in flows if flow.minutes is not None]:
        hours = fsum([f.cars * (f.minutes or 0) for f in timed]) / 60
        waits = [(f.cars, ride.waited or 0) for f in timed for ride in f.rides[1:]]
        promised = [(f.cars, (f.minutes or 0) <= f.promise) for f in timed if f.promise is not None]
        ratio("transit_hours", hours, fsum([f.cars for f in timed]))
        ratio("dwell_hours", fsum([n * minutes for n, minutes in waits]) / 60, fsum([n for n, _ in waits]))
        ratio("velocity", fsum([f.cars * f.distance for f in timed]), hours)
        ratio(
            "promises_kept", fsum([n for n, is_kept in promised if is_kept]), fsum([n for n, _ in promised])
        )
    found["locomotives"] = operation.fleet
    return {name: float(f"{value:.12g}") for name, value in found.items() if value is not None}


def figure_text(name: str, value: float, sign: str = "") -> str:
    digits = LABELS[name][1]
    if name == "promises_kept":
        return f"{value:+.1%}" if sign else percent(value, digits)
    return f"{value:{sign}z,.{0 if value.is_integer() else digits}f}"


def shown_figures(found: Mapping[str, float]) -> list[Figure]:
    return [Figure(LABELS[name][0], figure_text(name, value)) for name, value in found.items()]


def figure_column(name: str) -> str:
    """Its name where it stands beside the terms of the cost, some of which are called alike."""
    return f"figure_{name}"


def figure_rows(before: Mapping[str, float], after: Mapping[str, float]) -> list[tuple[str, str, str, str]]:
    """Each figure that either has: its label, its two values, and any change."""
    rows = []
    for name in (name for name in LABELS if name in before or name in after):
        was, now = (figure_text(name, side[name]) if name in side else "" for side in (before, after))
        change = (
            figure_text(name, round(after[name] - before[name], 9), "+") if was and now and was != now else ""
        )
        rows.append((LABELS[name][0], was, now, change if change.strip("+-0.%") else ""))
    return rows
