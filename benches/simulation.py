"""The simulation's speed and memory, and plans that hold up against the stages in turn."""

import json
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import railga
from benches.common import SEEDS, Lines, Rows, data, launch, solve, table
from railga.engine.job import Job
from railga.simulation.arrays import arrays_of
from railga.simulation.sums import Sums
from railga.simulation.timed import evaluated, timed_plan

#: Each one's share, its seconds, and the total of the stages in turn.
TARGETS = {"kcs": (0.95, 60, 2_241_507), "bnsf": (0.9, 180, 11_997_955)}
#: No solve has this seed.
OTHER_SEED = 1000
GROWING = {"cars", "length", "weight", "max_cars", "max_length", "max_weight", "locomotive_weight"}


def _grown(rows: Any, factor: int) -> Any:
    """With all traffic, and all room for it, so many times as large."""
    if isinstance(rows, tuple):
        return tuple(_grown(row, factor) for row in rows)
    return replace(
        rows, **{name: factor * value for name, value in vars(rows).items() if name in GROWING and value}
    )


def speed() -> Lines:
    instance: Any = railga.read(data("service-plan/bnsf"))
    plan: Any = railga.read_plan(data("service-plan/bnsf.plan.json"))

    def rows() -> Rows:
        for label, days, factor, scale_room in (
            ("As it is", 42, 1, True),
            ("Ten times the days", 420, 1, True),
            ("Ten times the cars and the room", 42, 10, True),
            ("Ten times the days, with twice the cars and no more room", 420, 2, False),
        ):
            grown = instance.tables() if scale_room else {"shipments": instance.shipments}
            tables = instance.tables() | {name: _grown(rows, factor) for name, rows in grown.items()}
            larger = type(instance)(
                **tables, parameters=_grown(instance.parameters, factor if scale_room else 1)
            )
            fitted = replace(plan, pieces=_grown(plan.pieces, factor), trips=_grown(plan.trips, factor))
            timed, runs, calls = timed_plan(evaluated(larger, fitted)), [], []
            arrays = arrays_of(timed, days)
            for seed in SEEDS:
                began = time.perf_counter()
                Sums(arrays, 1, Job())
                runs.append(time.perf_counter() - began)
                railga.simulate(larger, fitted, days=days, runs=1, threads=1, seed=seed)
                calls.append(time.perf_counter() - began - runs[-1])
            with tempfile.TemporaryDirectory() as folder:
                railga.write(larger, first := Path(folder) / "instance.json")
                railga.write(fitted, second := Path(folder) / "plan.json")
                _, seconds, megabytes = launch(
                    "simulate", first, second, "--days", days, "--runs", 1, "--threads", 1, "-q"
                )
            cars = f"{timed.mean_cars()[0] * days:,.0f}"
            yield [
                label,
                cars,
                f"{median(runs):.2f}",
                f"{median(calls):.2f}",
                f"{seconds:.1f}",
                f"{megabytes:.0f}",
            ]

    return table(["Run", "Cars", "The run, s", "`simulate`, s", "Whole command, s", "MB"], rows())


def on_time() -> Lines:
    def rows() -> Rows:
        for name, (share, limit, staged) in TARGETS.items():
            instance = railga.read(path := data(f"service-plan/{name}"))
            runs = [solve(path, "--on-time", share, "--time-limit", limit, "--seed", seed) for seed in SEEDS]
            shares = []
            for run in runs:
                with tempfile.TemporaryDirectory() as folder:
                    (file := Path(folder) / "plan.json").write_text(json.dumps(run.document))
                    found = railga.simulate(instance, railga.read_plan(file), seed=OTHER_SEED)
                shares.append((found.on_time or 0) * found.cars / (found.cars + found.unserved))
            total = median(run.total for run in runs)
            yield [
                name,
                f"{share:.0%}",
                limit,
                f"{total:,.0f}",
                f"{max(run.total for run in runs):,.0f}",
                f"{total / staged - 1:+.2%}",
                f"{median(shares):.1%}",
                f"{min(shares):.1%}",
                f"{max(run.seconds for run in runs):.1f}",
                f"{max(run.megabytes for run in runs):.0f}",
            ]

    header = [
        "Instance",
        "Asked",
        "Limit, s",
        "Total",
        "Worst seed",
        "From staged",
        "On time",
        "Worst seed",
        "Took, s",
        "MB",
    ]
    return table(header, rows())
