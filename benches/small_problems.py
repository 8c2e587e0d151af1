"""The methods of formation and corridor routing side by side, each on 2 threads."""

import json
import subprocess
from collections.abc import Iterator
from statistics import median

import railga
from benches.common import DATA, SEEDS, failure, launch, print_table, solve_seeds, stored

#: The optima, from the notes that come with the data.
SIX_YARDS = {"case1": 76_773, "case2": 98_959.97, "case3": 132_966.52}
CORRIDORS = {"30x8-open": 153_745.87, "30x8-bottleneck": 154_267.53, "70x16-bottleneck": 676_698.38}
Rows = Iterator[list[object]]


def _known(folder: str, name: str, best: float, limits: dict[str, float]) -> Rows:
    """In one process, so that a tenth of a second is all search."""
    instance = railga.read(DATA / folder / name)
    for method, seconds in limits.items():
        results = [
            railga.solve(instance, method=method, time_limit=seconds, threads=2, seed=seed) for seed in SEEDS
        ]
        gaps = [abs(result.objective.total / best - 1) for result in results]
        found = median(result.history[-1].seconds for result in results)
        proved = sum(result.stop_reason == "optimal" for result in results)
        yield [
            name,
            f"`{method}`",
            seconds,
            f"{median(gaps):.4%}",
            f"{max(gaps):.4%}",
            f"{found:.3f}",
            f"{proved} of {len(results)}",
        ]


KNOWN_HEADER = [
    "Instance",
    "Method",
    "Limit, s",
    "From the optimum",
    "Worst seed",
    "Found after, s",
    "Proved",
]
LARGE_HEADER = ["Instance", "Method", "Seeds", "Total", "From the bound", "Took, s", "MB"]


def _large(name: str, instance: object, methods: dict[str, int]) -> Rows:
    with stored(instance) as path:
        bound = json.loads(launch("bound", path, "--time-limit", 10, "--json")[0])["bound"]
        for method, seeds in methods.items():
            try:
                runs = solve_seeds(path, method, 30, seeds)
            except subprocess.CalledProcessError as error:
                yield [
                    name,
                    f"`{method}`",
                    seeds,
                    failure(error),
                    "",
                    "",
                    "",
                ]
                continue
            total = median(run.total for run in runs)
            most = f"{max(run.seconds for run in runs):.1f}", f"{max(run.megabytes for run in runs):.0f}"
            yield [
                name,
                f"`{method}`",
                seeds,
                f"{total:,.0f}",
                f"{abs(1 - bound / total):.4%}" if total else "",
                *most,
            ]


def formation() -> None:
    limits = {"auto": 0.1, "ga": 0.1, "mip": 5}
    rows = (
        row
        for case, best in SIX_YARDS.items()
        for row in _known("formation", f"six-yards-{case}", best, limits)
    )
    print_table("Formation", KNOWN_HEADER, rows)
    instance = railga.generate("formation", yards=100, shipments=3000, seed=1)
    print_table(
        "30 s, against a bound of 10 s",
        LARGE_HEADER,
        _large("100 yards, 3,000 shipments", instance, {"auto": 5, "ga": 1, "mip": 1}),
    )


def corridor() -> None:
    limits = dict.fromkeys(("auto", "ga", "mip"), 2.0)
    print_table(
        "Corridor",
        KNOWN_HEADER,
        (row for name, best in CORRIDORS.items() for row in _known("corridor", name, best, limits)),
    )
    instance = railga.generate("corridor", loops=50, flows=1000, seed=1)
    print_table(
        "30 s, against a bound of 10 s",
        LARGE_HEADER,
        _large("1,000 flows, 50 loops", instance, {"auto": 5, "ga": 1, "mip": 1}),
    )
