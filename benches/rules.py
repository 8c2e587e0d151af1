"""A railway's own rules: blocking against its optima, RAS 2011 with limits, and the stand-in for RAS 2026."""

import csv
import json
import shutil
import tempfile
from pathlib import Path
from statistics import median

import railga
from benches.common import SEEDS, Lines, Rows, data, launch, ras, solve, stored, table
from benches.methods import Case, side_by_side

SECONDS = 5
OPTIMA = {"classes-1": 430_471, "classes-2": 343_482}
TRAIN_RULES = ("max_train_distance=700", "max_block_detour=1.6", "reversal_cost=500")
#: At each multiplier: the cost of every car on its shortest way, but for direct traffic too small for a block.
FLOORS = {0.5: 1_883_510_422, 1: 3_149_951_191, 2: 5_824_338_729}
RAS_2026_SECONDS = 40
#: The real network has connectors of little capacity, and the stand-in has none: so one link in so many is made one.
CONNECTOR_EVERY, CONNECTOR_CARS, CONNECTOR_SECONDS = 53, (30_000, 10_000), 20


def blocking() -> Lines:
    def row(label: str, path: Path, known: float | None = None) -> list[str]:
        exact = solve(path, "--method", "mip", "--time-limit", 60)
        if (
            exact.document["run"]["stop_reason"] != "optimal"
            or abs(exact.total - (known or exact.total)) > 1e-3
        ):
            label += " (not the proved optimum)"
        totals = [solve(path, "--time-limit", SECONDS, "--seed", seed).total for seed in SEEDS]
        excesses = (
            f"{round(total / exact.total - 1, 9) + 0.0:.3%}" for total in (median(totals), max(totals))
        )
        return [label, f"{exact.total:,.2f}", f"{exact.seconds:.1f}", *excesses]

    def rows() -> Rows:
        for name, known in OPTIMA.items():
            yield row(name, data(f"blocking/{name}"), known)
        for seed in range(11, 21):
            with stored(railga.generate("blocking", yards=8, shipments=50, seed=seed, rules=True)) as path:
                yield row(f"Generated, seed {seed}", path)

    return table(
        ["Instance", "Optimum, by `mip`", "Took, s", f"`auto` above it in {SECONDS} s", "Worst seed"], rows()
    )


def train_design() -> Lines:
    options = tuple(word for rule in TRAIN_RULES for word in ("--set", rule))
    return side_by_side(
        [Case("RAS 1 with the three rules", ras(1), [("auto", 30, len(SEEDS))], 30, options=options)]
    )


def ras2026() -> Lines:
    def rows() -> Rows:
        for multiplier, floor in FLOORS.items():
            instance = data("ras2026-like"), "--set", f"demand_multiplier={multiplier}"
            limits = "--time-limit", RAS_2026_SECONDS, "--threads", 2, "--quiet"
            totals, seconds, megabytes = zip(
                *(_laid_out(instance, *limits, "--seed", seed) for seed in SEEDS), strict=True
            )
            bound = json.loads(launch("bound", *instance, *limits, "--json")[0])["bound"]
            total = median(totals)
            yield [
                multiplier,
                f"{total:,.0f}",
                *(f"{each / floor - 1:.2%}" for each in (total, max(totals))),
                f"{bound:,.0f}",
                f"{1 - bound / total:.2%}",
                f"{max(seconds):.1f}",
                f"{max(megabytes):.0f}",
            ]

    yield from table(
        ["Demand", "Total", "Above the floor", "Worst seed", "Bound", "Gap", "Took, s", "MB"], rows()
    )
    header = [f"Cars on one link in {CONNECTOR_EVERY}", "Demand", "First plan, s", "Its total"]
    yield from table([*header, f"Total in {CONNECTOR_SECONDS} s", "Took, s", "Warnings"], _connector_rows())


def _connector_rows() -> Rows:
    for cars in CONNECTOR_CARS:
        with tempfile.TemporaryDirectory() as folder:
            _copy_with_connectors(Path(folder), cars)
            for multiplier in FLOORS:
                options = "--set", f"demand_multiplier={multiplier}", "--time-limit", CONNECTOR_SECONDS
                run = solve(Path(folder), *options, "--seed", SEEDS[0])
                seconds, _, first = run.document["run"]["history"][0]
                figures = f"{seconds:.1f}", f"{first:,.0f}", f"{run.total:,.0f}", f"{run.seconds:.1f}"
                yield [f"{cars:,}", multiplier, *figures, len(run.document["run"].get("warnings", ()))]


def _copy_with_connectors(folder: Path, cars: int) -> None:
    for path in data("ras2026-like").iterdir():
        shutil.copyfile(path, folder / path.name)
    with (folder / "link.csv").open(newline="") as file:
        rows, links = list(csv.DictReader(file)), dict[frozenset[str], int]()
    for row in rows:
        if (
            links.setdefault(frozenset((row["from_node_id"], row["to_node_id"])), len(links))
            % CONNECTOR_EVERY
            == 0
        ):
            row["capacity"] = str(cars)
    with (folder / "link.csv").open("w", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])


def _laid_out(instance: tuple[object, ...], *options: object) -> tuple[float, float, float]:
    """The total that `check` gives the solution file, and the seconds and megabytes of solving."""
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "solution.json"
        _, seconds, megabytes = launch("solve", *instance, *options, "--layout", "ras2026", "-o", target)
        verdict = json.loads(launch("check", instance[0], target, *instance[1:], "--json")[0])
        return verdict["objective"]["total"], seconds, megabytes
