"""Timetables: against the prototype's values, at ten times a Class I railway, and all the way from raw files."""

import random
import tempfile
from dataclasses import replace
from math import fsum
from pathlib import Path
from statistics import median

import railga
from benches.common import SEEDS, Lines, Rows, data, launch, solve, stored, table
from benches.methods import Case, each, side_by_side
from railga import timetable

BEST_KNOWN = {"ras2011-2": 484_366, "bnsf": 2_116_272}
#: The optimum.
DB_CARGO = 1_013_758.33
#: With the further rules: each one's seconds, and the prototype's value.
RULES = {"ras2011-2-single": (10, 538_143), "bnsf-single": (30, 2_271_799), "kcs-days": (10, 462_158)}
COPIES = 10
#: A week at fixed times has about so many.
RUNNINGS = 25_000
#: Of the chain's two solves.
PLAN_SECONDS, TIMETABLE_SECONDS = 60, 20


def run() -> Lines:
    cases = [
        Case(name, data(f"timetable/{name}"), each(10, "mip"), 10, known)
        for name, known in BEST_KNOWN.items()
    ]
    return side_by_side([*cases, Case("db-cargo", data("timetable/db-cargo"), each(10), 10, DB_CARGO)])


def rules() -> Lines:
    cases = [
        Case(name, data(f"timetable/{name}"), each(limit), 10, known)
        for name, (limit, known) in RULES.items()
    ]
    yield from side_by_side(cases)
    firsts = (
        median(run.document["run"]["history"][0][0] for runs in case.runs.values() for run in runs)
        for case in cases
    )
    yield from table(["First timetable after reading", *RULES], [["Seconds", *(f"{s:.2f}" for s in firsts)]])


def week() -> Lines:
    """Generated trains at random fixed times, with no track to keep to."""

    def rows() -> Rows:
        for yards in (100, 1000):
            made = railga.generate("timetable", yards=yards, trains=RUNNINGS // 5, trips=0)
            times = random.Random(0).choices(range(1440), k=len(made.trains))
            trains = [
                replace(t, earliest=time, latest=time, days=(None, "Mo-Fr", "Mo We Fr", "Tu-Sa")[n % 4])
                for n, (t, time) in enumerate(zip(made.trains, times, strict=True))
            ]
            given = replace(made.parameters, headway=0, max_hold=0)
            with stored(timetable.Instance(**made.tables() | {"trains": trains}, parameters=given)) as path:
                runs = [solve(path) for _ in SEEDS]
            yield [
                f"{yards:,}",
                ", ".join({run.document["run"]["stop_reason"] for run in runs}),
                f"{median(run.document['run']['seconds'] for run in runs):.1f}",
                f"{median(run.seconds for run in runs):.1f}",
                f"{max(run.megabytes for run in runs):.0f}",
            ]

    return table(["Yards", "Stop reason", "Solve, s", "Whole command, s", "MB"], rows())


def copies(instance: timetable.Instance, count: int) -> timetable.Instance:
    """Side by side, each joined to the next by a link, so that locomotives can go anywhere."""

    def renamed(row: object, copy: int, *names: str) -> object:
        def new(value: str | tuple[str, ...]) -> object:
            return f"{value} {copy}" if isinstance(value, str) else tuple(map(new, value))

        return replace(row, **{name: new(getattr(row, name)) for name in names})

    ids = {
        "yards": ["id"],
        "links": ["origin", "destination"],
        "trains": ["id", "path"],
        "trips": ["id"],
        "legs": ["trip", "train"],
    }
    tables = {
        name: [renamed(row, copy, *ids[name]) for copy in range(count) for row in rows]
        for name, rows in instance.tables().items()
    }
    first, last = instance.yards[0].id, instance.yards[-1].id
    tables["links"] += [
        timetable.Link(f"{last} {copy - 1}", f"{first} {copy}", 100) for copy in range(1, count)
    ]
    return timetable.Instance(**tables, parameters=instance.parameters)


def large() -> Lines:
    def rows() -> Rows:
        instance = copies(railga.read(data("timetable/bnsf")), COPIES)
        with tempfile.TemporaryDirectory() as folder:
            railga.write(instance, path := Path(folder) / "instance")
            for options in (("--iterations", 0), ("--time-limit", 30)):
                runs = [solve(path, *options, "--seed", seed) for seed in SEEDS]
                yield [
                    f"`{' '.join(map(str, options))}`",
                    f"{median(run.total for run in runs):,.0f}",
                    f"{median(run.document['run']['history'][0][0] for run in runs):.1f}",
                    f"{median(run.seconds for run in runs):.1f}",
                    f"{max(run.megabytes for run in runs):.0f}",
                ]

    return table(["Options", "Total", "First timetable after reading, s", "Whole command, s", "MB"], rows())


def _chain(folder: Path, seed: int) -> tuple[dict[str, float], float]:
    """The seconds of each command, and the share of the cars that get a trip plan."""
    loads, traffic, plan, trains = (folder / name for name in ("loads", "traffic", "plan.json", "trains"))
    search = "--threads", 2, "--seed", seed, "--quiet", "--time-limit"
    outputs = "-o", folder / "timetable", "--report", folder / "report.html"
    commands = {
        "`import`": ("import", data("real/csxt/recipe.toml"), "-o", loads),
        "`derive empties`": ("derive", "empties", loads, "-o", traffic),
        "Operating plan": ("solve", traffic, *search, PLAN_SECONDS, "-o", plan),
        "`derive timetable`": ("derive", "timetable", traffic, plan, "-o", trains),
        "Timetable and report": ("solve", trains, *search, TIMETABLE_SECONDS, *outputs),
    }
    seconds = {name: launch(*command)[1] for name, command in commands.items()}
    timed, given = railga.read(trains).trips, railga.read(traffic).shipments
    return seconds, fsum(trip.cars for trip in timed) / fsum(shipment.cars for shipment in given)


def chain() -> Lines:
    runs = []
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as folder:
            runs.append(_chain(Path(folder), seed))
    row = [
        *(f"{median(seconds[name] for seconds, _ in runs):.1f}" for name in runs[0][0]),
        f"{median(sum(seconds.values()) for seconds, _ in runs):.1f}",
        f"{median(share for _, share in runs):.2%}",
    ]
    return table([*(f"{name}, s" for name in runs[0][0]), "In all, s", "Cars with a trip plan"], [row])
