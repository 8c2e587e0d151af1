"""Seeded service-plan instances: the operating plan's, with times, prices and some promises."""

import random
from dataclasses import replace

from railga.network.distances import Distances
from railga.operating_plan.generate import generate as generate_operating_plan
from railga.service_plan.instance import Instance
from railga.tables.raw.from_python import cells_of
from railga.tables.schema import fields_of
from railga.timetable.generate import CREW_MINUTES, PARAMETERS, SPACING, SPEED
from railga.timetable.instance import TimeParameters

PROMISED_SHARE, SINGLE_SHARE = 0.1, 0.2
#: A promise allows so many times the running time, and so many minutes in yards.
PROMISE = (1.3, 900)


def generate(
    *, yards: int = 20, shipments: int = 100, seed: int = 0, tightness: float = 1.0, rules: bool = False
) -> Instance:
    """`tightness` is that of the yards.

    With `rules`, it has those of the operating plan, some single track, crews' hours, and trains with days off.
    """
    base = generate_operating_plan(
        yards=yards, shipments=shipments, seed=seed, tightness=tightness, rules=rules
    )
    rng, shortest = random.Random(int(seed)), Distances.over(base.links)
    promised = {s.id: s for s in base.shipments if rng.random() < PROMISED_SHARE}
    shortest.prepare((s.origin, s.destination) for s in promised.values())
    hours = {
        name: round(PROMISE[0] * shortest.between(s.origin, s.destination) / SPEED + PROMISE[1] / 60)
        for name, s in promised.items()
    }
    tables = {name: [cells_of(row) or {} for row in rows] for name, rows in base.tables().items()}
    for row in tables["shipments"]:
        row["max_minutes"] = 60 * hours[name] if (name := str(row["id"])) in hours else None
    for row in tables["links"] if rules else ():
        row["tracks"] = 1 if rng.random() < SINGLE_SHARE else 2
    times = (
        replace(PARAMETERS, siding_spacing=SPACING, max_crew_minutes=CREW_MINUTES, recrew_cost=900)
        if rules
        else PARAMETERS
    )
    further = {"train_imbalance_cost": 0, "min_days": 3 if rules else 7}
    return Instance(**tables, parameters=vars(base.parameters) | fields_of(TimeParameters, times) | further)
