"""What `make demo` costs in a fresh clone, and what link-time optimisation would add to that and to the search."""

import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from benches.common import Lines, data, ras, table
from benches.page import ROOT

PROFILES = {
    "As in `Cargo.toml`": {},
    "Fat LTO, one codegen unit": {
        "CARGO_PROFILE_RELEASE_LTO": "fat",
        "CARGO_PROFILE_RELEASE_CODEGEN_UNITS": "1",
    },
}
ROUNDS = 5
_SOLVE = (
    "import railga, sys; "
    "print(railga.solve(railga.read(sys.argv[1]), iterations=int(sys.argv[2]), threads=1).seconds)"
)


def _demo(clone: Path, profile: dict[str, str]) -> list[str]:
    """Its seconds of processor time and on the clock. The caches of pip and cargo are as the machine has them."""
    subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
    before, began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.monotonic()
    subprocess.run(["make", "demo"], cwd=clone, env=os.environ | profile, check=True, capture_output=True)
    spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return [f"{spent:.0f}", f"{time.monotonic() - began:.0f}"]


def _seconds(clone: Path, instance: Path, steps: int) -> float:
    return float(
        subprocess.check_output([clone / ".venv/bin/python", "-c", _SOLVE, instance, str(steps)], cwd=clone)
    )


def run() -> Lines:
    searches = {
        "RAS 2": (ras(2), 100_000),
        "blocking kcs": (data("blocking/kcs"), 100_000),
        "scheduled 5y": (data("scheduled/5y-7p-50s"), 20_000),
    }
    with tempfile.TemporaryDirectory() as folder:
        clones = {name: Path(folder) / str(number) for number, name in enumerate(PROFILES)}
        rows = {name: [name, *_demo(clone, PROFILES[name])] for name, clone in clones.items()}
        for instance, steps in searches.values():
            rounds = [
                {name: _seconds(clone, instance, steps) for name, clone in clones.items()}
                for _ in range(ROUNDS)
            ]
            for name, row in rows.items():
                row.append(f"{steps / median(seconds[name] for seconds in rounds):,.0f}")
    header = [
        "Build",
        "`make demo`, processor s",
        "On the clock, s",
        *(f"Steps/s, {name}" for name in searches),
    ]
    return table(header, rows.values())
