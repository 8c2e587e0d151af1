"""What the benchmarks share: the data, one measured run of the command, and Markdown tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import railga
from railga import _core

SEEDS = range(1, 6)
ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("RAILGA_DATA") or ROOT.parent / "shared" / "data")


def require_release_build() -> None:
    if _core.CHECKED:
        sys.exit("This core has its debug assertions on. Run `make build` first.")


def ras(number: int) -> Path:
    path = DATA / "train-design" / f"ras2011-{number}.csv"
    if not path.exists():
        sys.exit(f"{path} is absent: set RAILGA_DATA to the folder of benchmark data.")
    return path


@dataclass(frozen=True)
class Measured:
    """A finished command: the JSON that it wrote, its wall time from launch, and its peak memory."""

    document: dict[str, Any]
    seconds: float
    megabytes: float

    @property
    def total(self) -> float:
        return float(self.document["objective"]["total"])


@contextmanager
def stored(instance: Any) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        railga.write(instance, path := Path(folder) / "instance.json")
        yield path


def solve(instance: Path, *options: object) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan.json"
        _, seconds, megabytes = launch("solve", instance, "-o", plan, *options)
        return Measured(json.loads(plan.read_text()), seconds, megabytes)


def solve_seeds(instance: Path, method: str, seconds: float, seeds: int, *options: object) -> list[Measured]:
    """On 2 threads, with each of the first so many seeds."""
    limits = "--time-limit", seconds, "--threads", 2
    return [solve(instance, "--method", method, *limits, "--seed", seed, *options) for seed in SEEDS[:seeds]]


def failure(error: subprocess.CalledProcessError) -> str:
    return "refused" if error.returncode == 2 else "no plan"


def launch(*arguments: object, quiet: bool = True) -> tuple[bytes, float, float]:
    """Runs `railga` in a process of its own. Memory is read from the kernel, so this needs Linux."""
    started = time.monotonic()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "railga", *map(str, arguments), *["--quiet"] * quiet], stdout=output
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        output.seek(0)
        return output.read(), time.monotonic() - started, usage.ru_maxrss / 1024


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
