"""The time of a step, of starting and of checking, against those of an earlier commit."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benches.common import SEEDS, Lines, Rows, data, table
from benches.page import ROOT

#: The last release.
BASELINE = os.environ.get("BASELINE", "c1177bb")
CASES = [
    ("train-design/ras2011-1.csv", "auto", 150_000),
    ("train-design/ras2011-1.csv", "ga", 20),
    ("blocking/kcs", "auto", 400_000),
    ("blocking/bnsf", "auto", 200_000),
    ("blocking/kcs", "ga", 10),
    ("operating-plan/kcs", "auto", 150_000),
    ("formation/six-yards-case1", "auto", 1_000_000),
    ("corridor/70x16-bottleneck", "ga", 1000),
    ("scheduled/10y-10p-300s", "auto", 40_000),
    ("timetable/ras2011-2", "auto", 1_000_000),
]
_PREAMBLE = """
import os, sys, time, warnings
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
warnings.simplefilter("ignore")
import railga
"""
_SOLVE = """
instance, began = railga.read(sys.argv[1]), time.process_time()
result = railga.solve(instance, method=sys.argv[2], iterations=int(sys.argv[3]), seed=int(sys.argv[4]), threads=1)
print(time.process_time() - began, result.objective.total)
"""
_START = """
railga.solve(railga.read(sys.argv[1]), iterations=0, threads=1)
print(time.process_time())
"""
_CHECK = """
instance, plan, check = railga.read(sys.argv[1]), railga.read_plan(sys.argv[2]), railga.check
began = time.process_time()
check(instance, plan)
print(time.process_time() - began)
"""
#: Of the quick measurements.
ROUNDS = 15


def baseline() -> Path:
    """That commit's package, built once."""
    folder = ROOT / "target" / "baseline" / BASELINE
    if not (core := folder / "python" / "railga" / "_core.abi3.so").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(
            ["git", "archive", BASELINE], cwd=ROOT, capture_output=True, check=True
        ).stdout
        subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
        environment = os.environ | {"PYO3_PYTHON": sys.executable, "PYO3_BUILD_EXTENSION_MODULE": "1"}
        subprocess.run(
            ["cargo", "build", "--quiet", "--release", "-p", "railga-bindings"],
            cwd=folder,
            env=environment,
            check=True,
        )
        shutil.copy(folder / "target" / "release" / "lib_core.so", core)
    return folder / "python"


def _side_by_side(packages: Sequence[Path], program: str, *arguments: object) -> list[list[float]]:
    """What `program` prints with each package. They take turns on one core, and so meet the same noise."""
    command = [sys.executable, "-c", _PREAMBLE + program, *map(str, arguments)]
    children = [
        subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(package)}, stdout=subprocess.PIPE)
        for package in packages
    ]
    return [list(map(float, child.communicate()[0].split())) for child in children]


def run() -> Lines:
    packages = baseline(), ROOT / "python"

    def rows() -> Rows:
        for name, method, steps in CASES:
            runs = [_side_by_side(packages, _SOLVE, data(name), method, steps, seed) for seed in SEEDS]
            then, now = ([run[side][0] for run in runs] for side in (0, 1))
            change = median(new / old - 1 for old, new in zip(then, now, strict=True))
            is_same = all(abs(run[0][1] - run[1][1]) <= 1e-9 * abs(run[0][1]) for run in runs)
            yield [
                name.removesuffix(".csv"),
                f"`{method}`",
                f"{median(then):.2f}",
                f"{median(now):.2f}",
                f"{change:+.1%}",
                "Yes" if is_same else "No",
            ]

    def quick(label: str, program: str, *names: str) -> list[str]:
        runs = [_side_by_side(packages, program, *map(data, names)) for _ in range(ROUNDS)]
        then, now = (median(run[side][0] for run in runs) for side in (0, 1))
        return [label, f"{1000 * then:.0f}", f"{1000 * now:.0f}", f"{now / then - 1:+.1%}"]

    yield from table(
        ["Instance", "Method", f"Processor s at {BASELINE}", "Now", "Change", "Same totals"], rows()
    )
    yield from table(
        ["Work", f"Processor ms at {BASELINE}", "Now", "Change"],
        [
            quick(
                "Starting Python, and a first plan for 5 blocks", _START, "train-design/ras2011-example.csv"
            ),
            quick(
                "Checking bnsf's operating plan",
                _CHECK,
                "operating-plan/bnsf",
                "operating-plan/bnsf.plan.json",
            ),
        ],
    )
