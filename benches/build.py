"""What `make demo` costs in a fresh clone, and what full optimisation would add to that and to the search."""

import resource
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from benches.common import Lines, data, ras, table
from benches.page import ROOT

#: What stands in place of the profiles in `Cargo.toml`.
PROFILES = {
    "As in `Cargo.toml`": None,
    "Level 3 throughout, with fat LTO": '[profile.release]\nlto = "fat"\ncodegen-units = 1\n',
}
ROUNDS = 5
_SOLVE = (
    "import railga, sys; "
    "print(railga.solve(railga.read(sys.argv[1]), iterations=int(sys.argv[2]), threads=1).seconds)"
)


def _demo(clone: Path, profile: str | None) -> list[str]:
    """Its seconds of processor time and on the clock. The caches of pip and cargo are as the machine has them."""
    subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
    if profile is not None:
        manifest = clone / "Cargo.toml"
        manifest.write_text(manifest.read_text().partition("[profile.")[0] + profile)
    before, began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.monotonic()
    subprocess.run(["make", "demo"], cwd=clone, check=True, capture_output=True)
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
