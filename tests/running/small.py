"""The manual's small railway with its typed book, and solved plans of random railways."""

import shutil
from dataclasses import replace
from functools import cache

import railga
from tests.conftest import ROOT

FOLDER = ROOT / "docs" / "running-plan"
RAILWAY = railga.read(FOLDER / "railway")
PLAN = railga.read_plan(FOLDER / "book", instance=RAILWAY)
SIZES = {
    "train-design": {"yards": 10, "blocks": 25},
    "blocking": {"yards": 10, "shipments": 50},
    "operating-plan": {"yards": 9, "shipments": 40},
    "timetable": {"yards": 6, "trains": 8, "trips": 30},
    "service-plan": {"yards": 9, "shipments": 40},
}


@cache
def solved(problem, seed=0, rules=False, iterations=0):
    instance = railga.generate(problem, seed=seed, rules=rules, **SIZES[problem])
    return instance, railga.solve(instance, iterations=iterations).plan


def rough(problem, seed, rules):
    """A plan with something to gain: a first one, and else one that was made for other prices."""
    instance, plan = solved(problem, seed, rules)
    if problem == "blocking":
        yards = [replace(yard, block_cost=9000) for yard in instance.yards]
        dear = type(instance)(**instance.tables() | {"yards": yards}, parameters=instance.parameters)
        plan = railga.solve(dear, iterations=500).plan
    if problem == "timetable":
        plan = railga.solve(instance.with_parameters(car_hour_cost=0, late_hour_cost=0), iterations=0).plan
    return instance, plan


def book(folder, instance=RAILWAY, **changes):
    """The manual's book. Each change is a sheet's text, or a pair of an old and a new text in it."""
    folder = shutil.copytree(FOLDER / "book", folder / "book", dirs_exist_ok=True)
    for name, change in changes.items():
        path = folder / f"{name}.csv"
        if not isinstance(change, str):
            text = path.read_text("utf-8")
            assert change[0] in text
            change = text.replace(*change)
        path.write_text(change, "utf-8")
    return railga.read_plan(folder, instance=instance)


def changed(instance, table, name, /, **values):
    """With other values in one row, or with a new row."""
    rows = [replace(row, **values) if row.id == name else row for row in getattr(instance, table)]
    rows += [{"id": name} | values] * all(row.id != name for row in rows)
    return type(instance)(**instance.tables() | {table: rows}, parameters=instance.parameters)


def train(plan, name):
    return next(train for train in plan.trains if train.id == name)


def via(plan, name):
    return " ".join(next(routing.via for routing in plan.shipments if routing.id == name))


def rides(plan, piece):
    return [
        (leg.train, leg.board, leg.alight) for trip in plan.blocks if trip.id == piece for leg in trip.legs
    ]
