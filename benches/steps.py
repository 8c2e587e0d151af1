"""The time of a step against that of an earlier commit, on instances without any further rule."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median

from benches.common import SEEDS, Lines, Rows, data, table
from benches.page import ROOT

#: The last commit without the further rules.
BASELINE = os.environ.get("BASELINE", "fc7764d")
CASES = [
    ("train-design/ras2011-1.csv", "auto", 150_000),
    ("train-design/ras2011-1.csv", "ga", 8),
    ("blocking/kcs", "auto", 400_000),
    ("blocking/bnsf", "auto", 200_000),
    ("blocking/kcs", "ga", 20),
    ("operating-plan/kcs", "auto", 150_000),
    ("formation/six-yards-case1", "auto", 1_000_000),
    ("corridor/70x16-bottleneck", "ga", 300),
    ("scheduled/10y-10p-300s", "auto", 15_000),
]
_TIMED = """
import sys, time, warnings, railga
warnings.simplefilter("ignore")
instance, began = railga.read(sys.argv[1]), time.process_time()
result = railga.solve(instance, method=sys.argv[2], iterations=int(sys.argv[3]), seed=int(sys.argv[4]), threads=2)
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


def _timed(package: Path, *arguments: object) -> list[float]:
    command = [sys.executable, "-c", _TIMED, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(package)}
    return list(
        map(float, subprocess.run(command, env=environment, capture_output=True, check=True).stdout.split())
    )


def run() -> Lines:
    packages = _baseline(), ROOT / "python"

    def rows() -> Rows:
        for name, method, steps in CASES:
            # Then, now, now, then: a machine that drifts favours neither.
            runs = [
                [_timed(packages[n], data(name), method, steps, seed) for n in (0, 1, 1, 0)] for seed in SEEDS
            ]
            then, now = ([min(run[a][0], run[b][0]) for run in runs] for a, b in ((0, 3), (1, 2)))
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
