"""The methods of train design side by side, each on 2 threads."""

import json
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import railga
from benches.common import ROOT, SEEDS, Measured, launch, print_table, ras, solve, stored
from railga.train_design import CrewSegment, Instance, Link

#: The best plans known before railga, from the notes that come with the data.
PROTOTYPE = {1: 1_973_775.55, 2: 3_112_942.48}
PER_TRAIN = ("--set", "block_limit_scope=train")
Rows = Iterator[list[object]]


def _runs(
    path: Path, method: str, seconds: float | None, *options: object, seeds: range = SEEDS
) -> list[Measured]:
    limit = () if seconds is None else ("--time-limit", seconds)
    return [
        solve(path, "--method", method, *limit, "--threads", 2, "--seed", seed, *options) for seed in seeds
    ]


def _median(runs: list[Measured]) -> float:
    return median(run.total for run in runs)


RAS_HEADER = [
    "Instance",
    "Method",
    "Limit, s",
    "Median",
    "Best",
    "Worst",
    "Against prototype",
    "Missed",
    "Took, s",
    "MB",
]


def _ras_row(
    number: int, method: str, seconds: float | None, runs: list[Measured], per_train: bool = False
) -> list[object]:
    totals = [run.total for run in runs]
    return [
        f"RAS {number}" + (", limit per train" if per_train else ""),
        f"`{method}`",
        seconds or "none",
        *(f"{total:,.0f}" for total in (median(totals), min(totals), max(totals))),
        "" if per_train else f"{median(totals) / PROTOTYPE[number] - 1:+.2%}",
        max(len(run.document["missed"]) for run in runs),
        f"{max(run.seconds for run in runs):.1f}",
        f"{max(run.megabytes for run in runs):.0f}",
    ]


def methods() -> None:
    curves: dict[tuple[int, str], list[Measured]] = {}

    def rows() -> Rows:
        for number in (1, 2):
            for method, seconds in (("auto", 3), ("auto", None), ("auto", 30), ("ga", 25)):
                runs = curves[number, method] = _runs(ras(number), method, seconds)
                yield _ras_row(number, method, seconds, runs)
            yield _ras_row(number, "auto", 10, _runs(ras(number), "auto", 10, *PER_TRAIN), per_train=True)

    print_table("RAS 2011", RAS_HEADER, rows())
    _plot(curves)


def _plot(curves: dict[tuple[int, str], list[Measured]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for number, axes in zip((1, 2), figure.subplots(1, 2, sharey=True), strict=True):
        for method, colour in (("ga", "#c2571a"), ("auto", "#1f5fa8")):
            for seed, run in enumerate(curves[number, method]):
                record = run.document["run"]
                seconds, _, totals = zip(*record["history"], (record["seconds"], 0, run.total), strict=True)
                excess = [100 * (total / PROTOTYPE[number] - 1) for total in totals]
                axes.step(seconds, excess, where="post", color=colour, lw=1, label=None if seed else method)
        axes.axhline(0, color="grey", lw=0.6)
        axes.set(xscale="log", title=f"RAS data set {number}", xlabel="seconds", ylim=(-0.4, 6))
        axes.legend(frameon=False)
    figure.axes[0].set_ylabel("% above the prototype's best")
    figure.savefig(ROOT / "docs" / "convergence.png", dpi=110)


def long() -> None:
    """Ten minutes a run. $SEEDS sets how many seeds."""
    seeds = SEEDS[: int(os.environ.get("SEEDS", len(SEEDS)))]
    rows = (_ras_row(n, "auto", 600, _runs(ras(n), "auto", 600, seeds=seeds)) for n in (1, 2))
    print_table(f"Ten minutes, {len(seeds)} seeds", RAS_HEADER, rows)


def _scaled(instance: Any, factor: float) -> Instance:
    prices = {
        name: value * factor for name, value in vars(instance.parameters).items() if name.endswith("_cost")
    }
    yards = [replace(yard, swap_cost=yard.swap_cost * factor) for yard in instance.yards]
    return Instance(**instance.tables() | {"yards": yards}, parameters=replace(instance.parameters, **prices))


def generated() -> None:
    def make(seed: int, tightness: float = 1) -> Any:
        return railga.generate("train-design", yards=100, blocks=240, seed=seed, tightness=tightness)

    cases = {
        "Tight capacities": make(11, tightness=4),
        "No imbalance costs": make(12).with_parameters(crew_imbalance_cost=0, train_imbalance_cost=0),
        "Costs x 100": _scaled(make(13), 100),
        "Costs / 100": _scaled(make(13), 0.01),
    }

    def rows() -> Rows:
        for name, instance in cases.items():
            with stored(instance) as path:
                auto, ga = (_median(_runs(path, method, 3)) for method in ("auto", "ga"))
            yield [name, f"{auto:,.0f}", f"{ga:,.0f}", f"{1 - auto / ga:.1%}"]

    print_table("Generated instances, 3 s", ["Instance", "`auto`", "`ga`", "Lead"], rows())


def mip() -> None:
    with stored(railga.generate("train-design", yards=50, blocks=60, seed=14)) as path:
        auto, exact = _runs(path, "auto", 3), _runs(path, "mip", 300, seeds=SEEDS[:1])
    rows = [[f"{_median(auto):,.0f}", f"{_median(exact):,.0f}", f"{exact[0].seconds:.1f}"]]
    print_table("50 yards, 60 blocks", ["`auto`, 3 s", "`mip`, 300 s, 1 seed", "`mip` took, s"], rows)


def bound() -> None:
    def rows() -> Rows:
        for number in (1, 2):
            best = railga.solve(railga.read(ras(number)), seed=1, threads=2).objective.total
            for limit in (3, 50):
                output, seconds, _ = launch("bound", ras(number), "--time-limit", limit, "--json")
                proved = json.loads(output)
                gap = f"{1 - proved['bound'] / best:.2%}"
                yield [
                    f"RAS {number}",
                    limit,
                    f"{proved['bound']:,.0f}",
                    gap,
                    f"{seconds:.1f}",
                    proved["stop_reason"],
                ]

    print_table("Lower bound", ["Instance", "Limit, s", "Bound", "Gap", "Took, s", "Stop"], rows())


def _copies(instance: Any, count: int) -> Instance:
    """Copies of a railway in a row, each joined to the next by three crew segments."""

    def renamed(row: Any, copy: int) -> Any:
        names = [name for name in ("id", "origin", "destination") if hasattr(row, name)]
        return replace(row, **{name: f"{copy}/{getattr(row, name)}" for name in names})

    tables = {
        name: [renamed(row, n) for n in range(count) for row in rows]
        for name, rows in instance.tables().items()
    }
    for copy in range(1, count):
        for segment in instance.segments[:150:50]:
            ends = f"{copy - 1}/{segment.origin}", f"{copy}/{segment.origin}"
            tables["links"].append(Link(*ends, 300))
            tables["crew_segments"].append(CrewSegment("-".join(ends), *ends))
    return Instance(**tables, parameters=instance.parameters)


def large() -> None:
    second = railga.read(ras(2))
    cases = {
        "RAS 2": second,
        "Ten copies of RAS 2, joined": _copies(second, 10),
        "Generated": railga.generate("train-design", yards=2000, blocks=4000, seed=15),
    }

    def rows() -> Rows:
        for name, instance in cases.items():
            with stored(instance) as path:
                runs = _runs(path, "auto", 12, seeds=SEEDS[:3])
            records = [run.document["run"] for run in runs]
            first = max(
                run.seconds - r["seconds"] + r["history"][0][0] for run, r in zip(runs, records, strict=True)
            )
            yield [
                name,
                f"{len(instance.tables()['yards']):,}",
                f"{len(instance.tables()['blocks']):,}",
                f"{first:.1f}",
                f"{median(record['iterations'] / record['seconds'] for record in records):,.0f}",
                f"{max(run.seconds for run in runs):.1f}",
                f"{max(run.megabytes for run in runs):.0f}",
            ]

    header = ["Instance", "Yards", "Blocks", "First plan by, s", "Steps a second", "Took, s", "MB"]
    print_table("Ten times the size, 12 s, 3 seeds", header, rows())
