"""The microbenchmarks of train design's labelling, expansion and decoding: in Rust alone, and called from Python."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benches.common import Lines, Rows, table
from benches.page import ROOT

CRITERION = {
    "labelling": "Labelling: one block's cheapest path, with half the blocks placed",
    "expansion and undo": "Expansion: adding a path that opens a run, and undoing it",
    "decode": "Decoding: a whole plan from an order of the blocks",
}
PYTEST = {
    "test_labelling_of_100_blocks": "Labelling of 100 blocks, with the rest placed",
    "test_expansion_of_a_whole_plan": "Expansion of a whole plan",
    "test_decode": "Decoding of a random order",
}


def _in_rust() -> Rows:
    subprocess.run(["cargo", "bench", "--quiet", "--locked", "-p", "railga-benches"], cwd=ROOT, check=True)
    for name, text in CRITERION.items():
        median = json.loads((ROOT / "target" / "criterion" / name / "new" / "estimates.json").read_text())[
            "median"
        ]
        ends = (median["confidence_interval"][end] / 1000 for end in ("lower_bound", "upper_bound"))
        yield [text, f"{median['point_estimate'] / 1000:,.2f}", " to ".join(f"{end:,.2f}" for end in ends)]


def _from_python() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "figures.json"
        command = [sys.executable, "-m", "pytest", "-q", "benches", f"--benchmark-json={path}"]
        subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
        medians = {
            entry["name"]: entry["stats"]["median"] for entry in json.loads(path.read_text())["benchmarks"]
        }
    for name, text in PYTEST.items():
        yield [text, *(f"{1e6 * medians[f'{name}[{data}]']:,.0f}" for data in ("ras1", "ras2"))]


def run() -> Lines:
    yield from table(
        ["In Rust: a grid of 100 yards, 240 blocks", "Median, µs", "95% interval"], list(_in_rust())
    )
    yield from table(["Called from Python", "RAS 1, µs", "RAS 2, µs"], _from_python())
