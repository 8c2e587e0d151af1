"""The methods of blocking side by side, and the operating plan with and without feedback, each on 2 threads."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import railga
from benches.common import DATA, SEEDS, Measured, failure, launch, print_table, solve
from railga.operating_plan.sheets import delivered_share

#: Seconds, and the best plan known before railga, from the notes that come with the data.
CASES = {
    "grid16": (5, 1_344_948.72),
    "cp": (5, 1_302_299.03),
    "kcs": (5, 1_529_018.39),
    "random-50x521": (10, 6_875_806.5),
    "bnsf": (25, 8_012_425.26),
}
Rows = Iterator[list[object]]


def _solve(path: Path, seconds: float, seed: int, *options: object) -> Measured:
    return solve(path, "--time-limit", seconds, "--threads", 2, "--seed", seed, *options)


def _other(path: Path, method: str, seconds: float, known: float) -> str:
    try:
        return f"{_solve(path, seconds, 1, '--method', method).total / known - 1:+.2%}"
    except subprocess.CalledProcessError as error:
        return failure(error)


def methods() -> None:
    def rows() -> Rows:
        for name, (seconds, known) in CASES.items():
            path = DATA / "blocking" / name
            totals = [_solve(path, seconds, seed).total for seed in SEEDS]
            bound = json.loads(launch("bound", path, "--time-limit", min(seconds, 10), "--json")[0])["bound"]
            yield [
                name,
                seconds,
                f"{median(totals):,.0f}",
                *(f"{total / known - 1:+.3%}" for total in (median(totals), max(totals))),
                *(_other(path, method, seconds, known) for method in ("ga", "mip")),
                f"{1 - bound / median(totals):.2%}",
            ]

    header = [
        "Instance",
        "Limit, s",
        "`auto`",
        "Against best known",
        "Worst seed",
        "`ga`",
        "`mip`",
        "Gap to the bound",
    ]
    print_table("Blocking", header, rows())


def large() -> None:
    with tempfile.TemporaryDirectory() as folder:
        railga.write(
            railga.generate("blocking", yards=1500, shipments=40_000, seed=1), path := Path(folder) / "large"
        )
        run = _solve(path, 40, 1, "--bound")
    record, served = run.document["run"], sum(bool(routing["via"]) for routing in run.document["shipments"])
    row = [
        f"{run.seconds:.1f}",
        f"{run.megabytes:.0f}",
        f"{served:,}",
        f"{1 - record['bound'] / run.total:.1%}",
    ]
    print_table(
        "1,500 yards and 40,000 shipments, 40 s", ["Took, s", "MB", "Served", "Gap to the bound"], [row]
    )


def operating_plan() -> None:
    """$SEEDS sets how many seeds."""
    seeds = SEEDS[: int(os.environ.get("SEEDS", len(SEEDS)))]

    def rows() -> Rows:
        for name, seconds in (("kcs", 40), ("bnsf", 120)):
            instance = railga.read(DATA / "operating-plan" / name)
            fed, once = (
                [
                    railga.solve(instance, time_limit=seconds, threads=2, seed=seed, settings=chosen)
                    for seed in seeds
                ]
                for chosen in ({}, {"rounds": 1})
            )
            totals = [median(result.objective.total for result in results) for results in (fed, once)]
            delivered = min(delivered_share(result.instance, result.plan) for result in fed)
            took = max(result.seconds for result in fed)
            yield [
                name,
                seconds,
                *(f"{t:,.0f}" for t in totals),
                f"{1 - totals[0] / totals[1]:.1%}",
                f"{delivered:.2%}",
                f"{took:.1f}",
            ]

    header = ["Instance", "Limit, s", "With feedback", "One pass", "Saving", "Cars delivered", "Took, s"]
    print_table(f"Operating plan, {len(seeds)} seeds", header, rows())
