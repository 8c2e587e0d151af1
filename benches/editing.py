"""Work on a plan that is there: one edit of each kind, and ten suggestions."""

import json
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any

import railga
from benches.common import SEEDS, Lines, Rows, data, launch, table
from railga import edits as kinds

DRAWS = 10


def _drawn(instance: Any, plan: Any, rng: random.Random) -> Iterator[kinds.Edit]:
    train, piece, yard = rng.choice(plan.trains), rng.choice(plan.pieces), rng.choice(instance.yards).id
    routing = rng.choice([routing for routing in plan.shipments if len(routing.via) > 2])
    ends, is_timed = (routing.via[0], routing.via[-1]), hasattr(plan, "turns")
    yield kinds.RerouteShipment(routing.id, ends)
    yield kinds.OpenBlock(*ends)
    yield kinds.CloseBlock(piece.origin, piece.destination)
    yield kinds.MoveBlock(piece.id)
    yield kinds.AddTrain("new", ends, 360 if is_timed else None)
    yield kinds.CancelTrain(train.id)
    yield kinds.ExtendTrain(train.id, yard)
    yield kinds.RerouteTrain(train.id, (train.stops[0], yard, train.stops[-1]))
    yield kinds.MergeTrains(train.id, rng.choice(plan.trains).id)
    yield kinds.RetimeTrain(train.id, rng.randrange(1440))
    yield kinds.SetDays(train.id, (1, 2, 3, 4, 5))


def edits() -> Lines:
    times: dict[str, dict[str, list[float]]] = {}
    problems = "operating-plan", "service-plan"
    for problem in problems:
        instance = railga.read(data(f"{problem}/bnsf"))
        plan, rng = railga.read_plan(data(f"{problem}/bnsf.plan.json")), random.Random(0)
        for edit in (edit for _ in range(DRAWS) for edit in _drawn(instance, plan, rng)):
            with suppress(railga.InputError):
                began = time.perf_counter()
                railga.edit(instance, plan, edit)
                times.setdefault(type(edit).__name__, {}).setdefault(problem, []).append(
                    time.perf_counter() - began
                )
    rows = (
        [
            f"`{name}`",
            *(
                f"{1000 * of(its[problem]):.0f}" if problem in its else ""
                for problem in problems
                for of in (median, max)
            ),
        ]
        for name, its in times.items()
    )
    return table(["Edit", "Operating plan, median ms", "Most", "Service plan, median ms", "Most"], rows)


def suggest() -> Lines:
    names = (
        "train-design/ras2011-2.csv",
        "blocking/bnsf",
        "operating-plan/kcs",
        "operating-plan/bnsf",
        "timetable/bnsf",
    )
    staged = {
        "service-plan/kcs": "kcs.staged",
        "service-plan/kcs-thin": "kcs-thin",
        "service-plan/bnsf": "bnsf",
    }

    def rows() -> Rows:
        for name in (*names, *staged):
            with tempfile.TemporaryDirectory() as folder:
                plan = (
                    data(f"service-plan/{staged[name]}.plan.json")
                    if name in staged
                    else Path(folder) / "plan.json"
                )
                if name not in staged:
                    launch("solve", data(name), "--iterations", 0, "--quiet", "-o", plan)
                runs = [launch("suggest", data(name), plan, "--json") for _ in SEEDS]
            savings = [each["saving"] for each in json.loads(runs[0][0])["suggestions"]]
            yield [
                name.removesuffix(".csv"),
                len(savings),
                f"{max(savings, default=0):,.0f}",
                f"{median(seconds for _, seconds, _ in runs):.1f}",
                f"{max(megabytes for _, _, megabytes in runs):.0f}",
            ]

    return table(["Instance", "Found", "The best saves", "Took, s", "MB"], rows())
