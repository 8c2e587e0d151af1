"""The time of a step against that of an earlier commit, on instances without any further rule."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benches.common import SEEDS, Lines, Rows, data, table
from benches.page import ROOT

#: The last commit without the further rules.
BASELINE = os.environ.get("BASELINE", "fc7764d")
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
]
_TIMED = """
import os, sys, time, warnings, railga
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
warnings.simplefilter("ignore")
instance, began = railga.read(sys.argv[1]), time.process_time()
result = railga.solve(instance, method=sys.argv[2], iterations=int(sys.argv[3]), seed=int(sys.argv[4]), threads=1)
print(time.process_time() - began, result.objective.total)
"""


def _baseline() -> Path:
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


def _side_by_side(packages: Sequence[Path], *arguments: object) -> list[list[float]]:
    """Each package's processor time and total. They take turns on one core, and so meet the same noise."""
    command = [sys.executable, "-c", _TIMED, *map(str, arguments)]
    children = [
        subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(package)}, stdout=subprocess.PIPE)
        for package in packages
    ]
    return [list(map(float, child.communicate()[0].split())) for child in children]


def run() -> Lines:
    packages = _baseline(), ROOT / "python"

    def rows() -> Rows:
        for name, method, steps in CASES:
            runs = [_side_by_side(packages, data(name), method, steps, seed) for seed in SEEDS]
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

    return table(["Instance", "Method", f"Processor s at {BASELINE}", "Now", "Change", "Same totals"], rows())
