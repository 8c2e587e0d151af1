"""What the benchmarks share: the data, one measured run of the command, and Markdown tables."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import railga
from benches.page import ROOT
from railga import _core

SEEDS = range(1, 1 + int(os.environ.get("SEEDS", 3)))
DATA = Path(os.environ.get("RAILGA_DATA") or ROOT.parent / "shared" / "data")
Lines = Iterator[str]
Rows = Iterator[Sequence[object]]

# A process's peak memory counts that of its parent at the launch, so a small process stands between.
_MEASURE = (
    "import os, sys, time; began = time.monotonic(); "
    "_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0); "
    "print(time.monotonic() - began, usage.ru_maxrss / 1024); sys.exit(os.waitstatus_to_exitcode(status))"
)


def require_release_build() -> None:
    if _core.CHECKED:
        sys.exit("This core has its debug assertions on. Run `make build` first.")


def data(name: str) -> Path:
    if not (DATA / name).exists():
        sys.exit(f"{DATA / name} is absent: set RAILGA_DATA to the folder of benchmark data.")
    return DATA / name


def ras(number: int) -> Path:
    return data(f"train-design/ras2011-{number}.csv")


def csxt() -> Any:
    """With its empties."""
    return railga.derive("empties", railga.import_recipe(data("real/csxt/recipe.toml")).instance)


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


def solve(instance: Path, *options: object, package: Path | None = None) -> Measured:
    """On 2 threads."""
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan.json"
        arguments = "solve", instance, "-o", plan, "--threads", 2, "--quiet", *options
        _, seconds, megabytes = launch(*arguments, package=package)
        return Measured(json.loads(plan.read_text()), seconds, megabytes)


def launch(*arguments: object, package: Path | None = None) -> tuple[str, float, float]:
    """Runs `railga` in a process of its own. Gives its output, its seconds and its megabytes, and needs Linux.

    `package` is a folder with another version of railga.
    """
    environment = os.environ | ({"PYTHONPATH": str(package)} if package else {})
    command = [sys.executable, "-S", "-c", _MEASURE, sys.executable, "-m", "railga", *map(str, arguments)]
    *output, figures = subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True, env=environment
    ).stdout.splitlines()
    seconds, megabytes = map(float, figures.split())
    return "\n".join(output), seconds, megabytes


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Lines:
    """Gives each row as soon as it is measured. A short row is filled with empty cells."""
    yield from ("", f"| {' | '.join(header)} |", "|" + " --- |" * len(header))
    for row in rows:
        yield f"| {' | '.join([*map(str, row), *[''] * (len(header) - len(row))])} |"
