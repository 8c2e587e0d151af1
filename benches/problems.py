"""The methods of each problem but train design. Each instance has its time limit and the best total known."""

import math
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

import railga
from benches.common import SEEDS, Lines, Rows, csxt, data, solve, stored, table
from benches.methods import Case, each, side_by_side

BLOCKING = {
    "grid16": (5, 1_344_948.72),
    "cp": (5, 1_302_299.03),
    "kcs": (5, 1_528_235),
    "random-50x521": (10, 6_864_276),
    "bnsf": (25, 8_009_199),
}
CANAD = {"c33": 423_933, "c37": 95_216, "c38": 143_122, "c45": 76_209, "c53": 118_673}
OPERATING_PLAN = {"kcs": (10, 1_844_023), "bnsf": (30, 9_915_906)}
#: The sizes of the blocking paper's instances, as yards and shipments.
PAPER_SIZES = ((20, 195), (30, 292), (50, 521))
FORMATION = {
    "six-yards-case1": (2, 76_773),
    "six-yards-case2": (2, 98_959.97),
    "six-yards-case3": (2, 132_966.52),
}
CORRIDOR = {
    "30x8-open": (2, 153_745.87),
    "30x8-bottleneck": (2, 154_267.53),
    "70x16-bottleneck": (2, 676_698.38),
}
SCHEDULED = {
    "4y-7p-14s": (5, 38_902.5),
    "5y-7p-50s": (10, 160_414),
    "10y-10p-300s": (20, 1_116_606),
    "30y-7p-1000s": (45, 7_261_757),
}


def _cases(problem: str, known: dict[str, tuple[int, float]], *others: str, sign: int = 1) -> list[Case]:
    return [
        Case(name, data(f"{problem}/{name}"), each(seconds, *others), min(seconds, 20), best, sign=sign)
        for name, (seconds, best) in known.items()
    ]


def _generated(problem: str, seconds: float, *others: str, sign: int = 1, **sizes: int) -> Case:
    label = ", ".join(f"{count:,} {name}" for name, count in sizes.items())
    return Case(label, railga.generate(problem, seed=1, **sizes), each(seconds, *others), seconds, sign=sign)


def blocking() -> Lines:
    large = _generated("blocking", 15, yards=1500, shipments=40_000)
    return side_by_side([*_cases("blocking", BLOCKING, "ga", "mip"), large])


def canad() -> Lines:
    return side_by_side(
        Case(name, data(f"blocking/canad-{name}"), each(20), 3, best) for name, best in CANAD.items()
    )


def blocking_ga() -> Lines:
    def row(label: str, path: Path) -> list[str]:
        best = _with_settings(path, "", 12, seeds=1)
        totals = [
            _with_settings(path, settings, 12, "--method", "ga", seeds=seeds)
            for settings, seeds in (("", len(SEEDS)), ("local_steps = 0", 1), ("repair = false", 1))
        ]
        return [
            label,
            f"{best:,.0f}",
            *(f"{total / best - 1:+z.2%}" if total < math.inf else "no plan" for total in totals),
        ]

    def rows() -> Rows:
        yield from (row(name, data(f"blocking/{name}")) for name in BLOCKING if name != "bnsf")
        for yards, shipments in PAPER_SIZES:
            with stored(railga.generate("blocking", yards=yards, shipments=shipments, seed=1)) as path:
                yield row(f"{yards} yards, {shipments} shipments", path)

    return table(
        ["Instance, 12 s", "`auto`", "`ga`", "With `local_steps = 0`", "With `repair = false`"], rows()
    )


def operating_plan() -> Lines:
    cases = [replace(case, bound_seconds=25) for case in _cases("operating-plan", OPERATING_PLAN)]
    cases[-1].methods = [*cases[-1].methods, ("auto", 120, len(SEEDS))]
    yield from side_by_side([*cases, Case("csxt with its empties", csxt(), each(30), 25)])

    def rows() -> Rows:
        for case, (seconds, _) in zip(cases, OPERATING_PLAN.values(), strict=True):
            once, both = (
                _with_settings(case.instance, "rounds = 1", seconds, seeds=1),
                case.total("auto", seconds),
            )
            yield [case.label, f"{once:,.0f}", f"{both:,.0f}", f"{1 - both / once:.1%}"]

    yield from table(["Instance", "A single pass, one run", "`auto`", "Gain"], rows())


def formation() -> Lines:
    large = _generated("formation", 10, "ga", "mip", yards=100, shipments=3000)
    return side_by_side([*_cases("formation", FORMATION, "ga", "mip"), large])


def corridor() -> Lines:
    large = _generated("corridor", 10, "ga", "mip", sign=-1, loops=50, flows=1000)
    return side_by_side([*_cases("corridor", CORRIDOR, "ga", "mip", sign=-1), large])


def scheduled() -> Lines:
    return side_by_side(_cases("scheduled", SCHEDULED, "basic-ss", "dynamic-ss", "mip"))


def ellipsoidal() -> Lines:
    def rows() -> Rows:
        for method in ("basic-ss", "dynamic-ss"):
            without, with_it = (
                _with_settings(data("scheduled/5y-7p-50s"), f"ellipsoidal = {flag}", 10, "--method", method)
                for flag in ("false", "true")
            )
            yield [f"`{method}`", f"{without:,.0f}", f"{with_it:,.0f}", f"{1 - with_it / without:.2%}"]

    return table(["Method, 10 s", "Without", "With", "Gain"], rows())


def _with_settings(
    path: Path, settings: str, seconds: float, *options: object, seeds: int = len(SEEDS)
) -> float:
    """The median total; infinite if a run found no plan."""
    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder) / "settings.toml").write_text(settings)
        options = "--config", config, "--time-limit", seconds, *options
        try:
            return median(solve(path, *options, "--seed", seed).total for seed in SEEDS[:seeds])
        except subprocess.CalledProcessError as error:
            if error.returncode != 1:
                raise
            return math.inf
