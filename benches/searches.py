"""The searches against those of the last release in a fraction of its time, and where their own time goes."""

from pathlib import Path
from statistics import median
from typing import Any

import railga
from benches.common import SEEDS, Lines, Rows, csxt, data, ras, solve, stored, table
from benches.steps import BASELINE, baseline
from benches.train_design import BEST_KNOWN


def _tight(seed: int) -> Any:
    return railga.generate("train-design", yards=100, blocks=240, seed=seed, tightness=4)


def _race(*cases: tuple[str, Any, float, float]) -> Lines:
    """Each case is a label, an instance, and the limits of the last release and of today's search."""

    def row(path: Path, then: float, now: float) -> list[object]:
        sides = (then, baseline()), (now, None)
        runs = [
            [solve(path, "--time-limit", limit, "--seed", seed, package=code).total for limit, code in sides]
            for seed in SEEDS
        ]
        old, new = zip(*runs, strict=True)
        changes = (f"{total / median(old) - 1:+.3%}" for total in (median(new), max(new)))
        return [then, f"{median(old):,.0f}", now, f"{median(new):,.0f}", *changes]

    def rows() -> Rows:
        for label, instance, then, now in cases:
            with stored(instance) as path:
                yield [label, *row(path, then, now)]

    header = ["Instance", f"Limit at {BASELINE}, s", "Total", "Limit now, s", "Total", "Change", "Worst seed"]
    return table(header, rows())


def train_design() -> Lines:
    return _race(
        *((f"RAS {number}", railga.read(ras(number)), 30, 8) for number in (1, 2)),
        *((f"Tight capacities, seed {seed}", _tight(seed), 60, 5) for seed in (11, 0)),
    )


def operating_plan() -> Lines:
    return _race(("bnsf", railga.read(data("operating-plan/bnsf")), 120, 30), ("csxt", csxt(), 120, 30))


def ten_seeds() -> Lines:
    def rows() -> Rows:
        for number, best in BEST_KNOWN.items():
            totals = [solve(ras(number), "--time-limit", 30, "--seed", seed).total for seed in range(1, 11)]
            figures = min(totals), median(totals), max(totals)
            yield [f"RAS {number}", *(f"{total:,.0f}" for total in figures), f"{max(totals) / best - 1:+.3%}"]

    return table(["Instance", "Best", "Median", "Worst", "Worst over best known"], rows())


def kinds() -> Lines:
    cases = {
        "RAS 2": (railga.read(ras(2)), 4),
        "Tight capacities": (_tight(11), 5),
        "canad-c37": (railga.read(data("blocking/canad-c37")), 4),
        "Operating plan, bnsf": (railga.read(data("operating-plan/bnsf")), 15),
    }

    def rows() -> Rows:
        for label, (instance, limit) in cases.items():
            steps = railga.solve(instance, time_limit=limit, threads=2, settings={"count_steps": True}).steps
            assert steps is not None
            seconds, gain = (sum(kind[name] for kind in steps.values()) for name in ("seconds", "gain"))
            slowest = sorted(steps.items(), key=lambda entry: -entry[1]["seconds"])
            for place, (name, kind) in enumerate(slowest):
                if kind["seconds"] >= 0.03 * seconds:
                    yield [
                        "" if place else f"**{label}**, {limit} s",
                        name,
                        f"{kind['tried']:,.0f}",
                        f"{kind['kept'] / kind['tried']:.1%}",
                        f"{kind['gain'] / gain:.0%}",
                        f"{kind['seconds'] / seconds:.0%}",
                        f"{1e6 * kind['seconds'] / kind['tried']:,.0f}",
                    ]

    return table(["Instance", "Kind of step", "Tried", "Kept", "Gain", "Time", "µs each"], rows())
