"""How well each problem keeps its limit, at its usual size and far beyond: first plan, overrun, Ctrl-C and memory."""

import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from statistics import median

import railga
from benches.common import SEEDS, Lines, solve, stored, table
from railga import formation, timetable

#: The sizes of the largest instances in use: RAS 2, BNSF, and those of the other problems' benchmarks.
USUAL = {
    "train-design": {"yards": 220, "blocks": 370},
    "blocking": {"yards": 280, "shipments": 4000},
    "operating-plan": {"yards": 280, "shipments": 4000},
    "formation": {"yards": 100, "shipments": 3000},
    "corridor": {"loops": 50, "flows": 1000},
    "scheduled": {"yards": 30, "shipments": 1000},
    "timetable": {"yards": 280, "trains": 160, "trips": 4000},
    "service-plan": {"yards": 280, "shipments": 4000},
}
#: The time limits at the usual size and at ten times that.
USUAL_SECONDS, LARGE_SECONDS = 3, 15
#: A service plan of ten times the size needs longer than that for its first plan.
LONGER_SECONDS = {"service-plan": 30}
HEADER = [
    "Instance",
    "Limit, s",
    "Quickest, s",
    "First plan, s",
    "Overrun, s",
    "Ctrl-C, s",
    "MB",
    "Warning",
]
#: A label, what makes the instance, and its time limits.
Case = tuple[str, Callable[[], object], tuple[float, ...]]


def _generated(problem: str, sizes: dict[str, int], *seconds: float) -> Case:
    label = f"{problem}: " + ", ".join(f"{count:,} {name}" for name, count in sizes.items())
    return label, partial(railga.generate, problem, seed=1, **sizes), seconds


def _grid_without_trains(shipments: int) -> formation.Instance:
    """400 yards in a square, where many routes are nearly as quick and so make many trains."""
    rng, places = random.Random(1), list(product(range(20), repeat=2))
    ids = {place: f"Y{number}" for number, place in enumerate(places)}
    pairs = [((x, y), other) for x, y in places for other in ((x + 1, y), (x, y + 1)) if other in ids]
    return formation.Instance(
        yards=map(formation.Yard, ids.values()),
        links=[formation.Link(ids[a], ids[b], rng.randint(20, 60)) for a, b in pairs],
        shipments=[
            formation.Shipment(f"S{n}", *map(ids.get, rng.sample(places, 2)), rng.randint(1, 15))
            for n in range(shipments)
        ],
        parameters={"yard_time": 10},
    )


def _week_of_fixed_trains(count: int) -> timetable.Instance:
    """Short trains along a line with cut-offs, ten for each yard. Only their turns are left to plan."""
    rng, ids = random.Random(1), [f"Y{number}" for number in range(count // 10)]
    links = [timetable.Link(a, b, rng.randint(20, 200)) for a, b in pairwise(ids)]
    links += [timetable.Link(a, b, rng.randint(100, 400)) for a, b in zip(ids[::3], ids[17::3], strict=False)]
    trains = []
    for number in range(count):
        first, leaves = rng.randrange(len(ids) - 2), rng.randrange(10080)
        path = tuple(ids[first : first + 3][:: rng.choice((1, -1))])
        trains.append(timetable.Train(f"T{number}", path, locomotives=1, earliest=leaves, latest=leaves))
    prices = {"locomotive_cost": 1000, "light_hour_cost": 100}
    return timetable.Instance(
        yards=map(timetable.Yard, ids),
        links=links,
        trains=trains,
        parameters={"period": 10080, "speed": 50, "turn_minutes": 60, **prices},
    )


def _ctrl_c_delay(instance: Path, after: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        options = "--time-limit", 600, "--threads", 2, "-o", Path(folder) / "plan.json", "-q"
        process = subprocess.Popen(
            [sys.executable, "-m", "railga", "solve", *map(str, (instance, *options))],
            stdout=subprocess.DEVNULL,
            # A shell's background job ignores Ctrl-C, and so would its children.
            preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
        )
        time.sleep(after)
        process.send_signal(signal.SIGINT)
        pressed = time.monotonic()
        if process.wait() not in (0, 130):
            raise subprocess.CalledProcessError(process.returncode, process.args)
        return f"{time.monotonic() - pressed:.1f}" if process.returncode else "ended first"


def _rows(cases: list[Case]) -> Iterator[list[object]]:
    for label, make, limits in cases:
        with stored(make()) as path:
            floor = solve(path, "--iterations", 0).seconds
            yield from ([label, seconds, *_figures(path, seconds, floor)] for seconds in limits)


def _figures(path: Path, seconds: float, floor: float) -> list[str]:
    runs = [solve(path, "--time-limit", seconds, "--seed", seed) for seed in SEEDS]
    records = [run.document["run"] for run in runs]
    return [
        f"{floor:.1f}",
        f"{median(record['history'][0][0] for record in records):.2f}",
        f"{max(run.seconds for run in runs) - seconds:+.1f}",
        _ctrl_c_delay(path, max(0.6 * seconds, floor)),
        f"{max(run.megabytes for run in runs):.0f}",
        f"{sum('warnings' in record for record in records)} of {len(runs)}",
    ]


def run() -> Lines:
    cases = []
    for problem, sizes in USUAL.items():
        # A corridor's plan has an entry for each flow and loop, so only its flows grow.
        large = {name: count * (1 if name == "loops" else 10) for name, count in sizes.items()}
        seconds = LONGER_SECONDS.get(problem, LARGE_SECONDS)
        cases += [_generated(problem, sizes, USUAL_SECONDS), _generated(problem, large, seconds)]
    return table(HEADER, _rows(cases))


def extreme() -> Lines:
    cases: list[Case] = [
        _generated("blocking", {"yards": 8000, "shipments": 500}, 3),
        _generated("train-design", {"yards": 300, "blocks": 100_000}, 5, 30),
        *(
            (
                f"formation without trains: 400 yards, {count:,} shipments",
                partial(_grid_without_trains, count),
                seconds,
            )
            for count, seconds in ((5000, (2,)), (40_000, (2, 15)))
        ),
        (
            "timetable at fixed times: 2,500 yards, 25,000 trains",
            partial(_week_of_fixed_trains, 25_000),
            (5,),
        ),
    ]
    return table(HEADER, _rows(cases))
