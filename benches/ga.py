"""The paper's algorithm: convergence at the paper's sizes, threads, and the Python reference."""

import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import railga
from benches.common import SEEDS, Lines, ras, solve, table
from railga.train_design import DecodeSettings
from railga.train_design.network import Network
from tests.train_design.reference import Reference


def convergence() -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        for yards, blocks in ((10, 20), (20, 30), (50, 60)):
            runs = []
            for seed in SEEDS:
                path = Path(folder) / "instance.json"
                railga.write(railga.generate("train-design", yards=yards, blocks=blocks, seed=seed), path)
                runs.append(solve(path, "--method", "ga", "--seed", seed))
            generations = median(run.document["run"]["iterations"] for run in runs)
            seconds = [run.seconds for run in runs]
            yield [yards, blocks, generations, f"{median(seconds):.1f}", f"{max(seconds):.1f}"]


def threads() -> Iterator[list[object]]:
    for number in (1, 2):
        instance = railga.read(ras(number))
        pairs = [
            [railga.solve(instance, method="ga", iterations=30, seed=seed, threads=n).seconds for n in (1, 2)]
            for seed in range(5)
        ]
        one, two = (median(column) for column in zip(*pairs, strict=True))
        yield [f"RAS {number}", f"{one:.2f}", f"{two:.2f}", f"{median(a / b for a, b in pairs):.2f}"]


def against_reference() -> Iterator[list[object]]:
    instance = railga.generate("train-design", yards=20, blocks=30, seed=1)
    # Told that there are no rebates to look for, the reference does less work than the core.
    network, reference = Network(instance), Reference(instance, rebates=0)
    rust, python = [], []
    for seed in SEEDS:
        order = random.Random(seed).sample(range(30), 30)
        started = time.perf_counter()
        for _ in range(100):
            network.core.decode(order, DecodeSettings())
        rust.append((time.perf_counter() - started) / 100)
        started = time.perf_counter()
        reference.decode(instance.blocks[block].id for block in order)
        python.append(time.perf_counter() - started)
    ratio = median(slow / fast for slow, fast in zip(python, rust, strict=True))
    yield [
        "20 yards, 30 blocks",
        f"{median(rust) * 1e3:.2f}",
        f"{median(python) * 1e3:,.0f}",
        f"{ratio:,.0f}",
    ]


def run() -> Lines:
    yield from table(["Yards", "Blocks", "Generations to converge", "Median, s", "Slowest, s"], convergence())
    yield from table(["30 generations", "1 thread, s", "2 threads, s", "Speed-up"], threads())
    yield from table(["One decode", "Rust, ms", "Python reference, ms", "Ratio"], against_reference())
