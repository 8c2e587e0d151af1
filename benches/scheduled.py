"""The methods of scheduled service design side by side, each with 2 threads on offer."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import railga
from benches.common import DATA, failure, launch, print_table, solve_seeds

#: Seconds for each instance.
LIMITS = {"4y-7p-14s": 5, "5y-7p-50s": 35, "10y-10p-300s": 120, "30y-7p-1000s": 45}
HEADER = ["Instance", "Method", "Limit, s", "Seeds", "Total", "From the bound", "Delivered", "Took, s", "MB"]


def _rows(name: str, plan: list[tuple[str, float, int]]) -> Iterator[list[object]]:
    path = DATA / "scheduled" / name
    bound = json.loads(launch("bound", path, "--time-limit", 20, "--json")[0])["bound"]
    cars = sum(shipment.cars for shipment in railga.read(path).shipments)
    yield [name, "Bound", 20, "", f"{bound:,.0f}", *[""] * 4]
    for method, seconds, seeds in plan:
        try:
            runs = solve_seeds(path, method, seconds, seeds)
        except subprocess.CalledProcessError as error:
            yield [
                name,
                f"`{method}`",
                seconds,
                seeds,
                failure(error),
                *[""] * 4,
            ]
            continue
        total = median(run.total for run in runs)
        delivered = min(sum(trip["cars"] for trip in run.document["itineraries"]) for run in runs) / cars
        most = f"{max(run.seconds for run in runs):.1f}", f"{max(run.megabytes for run in runs):.0f}"
        yield [
            name,
            f"`{method}`",
            seconds,
            seeds,
            f"{total:,.1f}",
            f"{1 - bound / total:.1%}",
            f"{delivered:.1%}",
            *most,
        ]


def methods() -> None:
    rows = (
        row
        for name, seconds in LIMITS.items()
        for row in _rows(
            name,
            [
                ("auto", seconds, 3),
                ("basic-ss", seconds, 1),
                ("dynamic-ss", seconds, 1),
                ("mip", 600 if seconds > 35 else seconds, 1),
            ],
        )
    )
    print_table("Scheduled service design", HEADER, rows)


def long() -> None:
    print_table("Ten minutes", HEADER, _rows("30y-7p-1000s", [("auto", 600, 1)]))


def ellipsoidal() -> None:
    def rows(config: Path) -> Iterator[list[object]]:
        for method in ("basic-ss", "dynamic-ss"):
            without, with_it = (
                median(
                    run.total
                    for run in solve_seeds(DATA / "scheduled" / "5y-7p-50s", method, 20, 3, *options)
                )
                for options in (("--config", config), ())
            )
            yield [f"`{method}`", f"{without:,.0f}", f"{with_it:,.0f}", f"{1 - with_it / without:.2%}"]

    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder) / "without.toml").write_text("ellipsoidal = false")
        print_table(
            "Ellipsoidal search on 5y-7p-50s, 20 s, 3 seeds",
            ["Method", "Without", "With", "Gain"],
            rows(config),
        )
