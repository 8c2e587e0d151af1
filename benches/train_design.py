"""Train design: the RAS 2011 sets, generated railways, and ten times their size."""

from dataclasses import replace
from statistics import median
from typing import Any

import railga
from benches import page
from benches.common import SEEDS, Lines, Rows, ras, solve, stored, table
from benches.methods import Case, each, side_by_side
from railga.train_design import CrewSegment, Instance, Link

BEST_KNOWN = {1: 1_973_230, 2: 3_111_930}
SECONDS = 30


def ras_sets() -> Lines:
    limits = ("auto", 3), ("auto", None), ("auto", SECONDS), ("ga", SECONDS)
    methods = [*((method, seconds, len(SEEDS)) for method, seconds in limits), ("mip", SECONDS, 1)]
    cases = [Case(f"RAS {n}", ras(n), methods, SECONDS, best) for n, best in BEST_KNOWN.items()]
    per_train = [
        Case(f"RAS {n}, limit per train", ras(n), each(5), 5, options=("--set", "block_limit_scope=train"))
        for n in BEST_KNOWN
    ]
    yield from side_by_side(cases + per_train)
    if page.commit():
        _plot(cases)
        page.write_section(page.ROOT / "README.md", "headline", _headline(cases))
    yield from ("", "![Cost over time for auto and ga, a line for each seed](convergence.png)")


def _headline(cases: list[Case]) -> list[str]:
    gaps = " and ".join(f"{case.gap('auto', SECONDS):.1%}" for case in cases)
    leads = " and ".join(
        f"{1 - case.total('auto', SECONDS) / case.total('ga', SECONDS):.1%}" for case in cases
    )
    return [
        f"On the two RAS 2011 data sets, {SECONDS} s on two cores gives train designs within {gaps} of a proved bound,",
        f"and {leads} cheaper than the published genetic algorithm as implemented here",
        f"([benchmarks](docs/benchmarks.md), commit {page.commit()}).",
    ]


def _plot(cases: list[Case]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for case, axes in zip(cases, figure.subplots(1, 2, sharey=True), strict=True):
        for method, colour in (("ga", "#c2571a"), ("auto", "#1f5fa8")):
            for seed, run in enumerate(case.runs[method, SECONDS]):
                record = run.document["run"]
                seconds, _, totals = zip(*record["history"], (record["seconds"], 0, run.total), strict=True)
                excess = [100 * (total / case.best_known - 1) for total in totals]
                axes.step(seconds, excess, where="post", color=colour, lw=1, label=None if seed else method)
        axes.axhline(100 * (case.bound / case.best_known - 1), color="grey", ls="--", lw=1, label="bound")
        axes.set(xscale="log", title=case.label, xlabel="seconds", ylim=(-2.5, 6))
        axes.legend(frameon=False)
    figure.axes[0].set_ylabel("% above the best known")
    figure.savefig(page.ROOT / "docs" / "convergence.png", dpi=110)


def _scaled(instance: Any, factor: float) -> Instance:
    prices = {
        name: value * factor for name, value in vars(instance.parameters).items() if name.endswith("_cost")
    }
    yards = [replace(yard, swap_cost=yard.swap_cost * factor) for yard in instance.yards]
    return Instance(**instance.tables() | {"yards": yards}, parameters=replace(instance.parameters, **prices))


def generated() -> Lines:
    def make(seed: int, tightness: float = 1) -> Any:
        return railga.generate("train-design", yards=100, blocks=240, seed=seed, tightness=tightness)

    cases = {
        "Tight capacities": make(11, tightness=4),
        "No imbalance costs": make(12).with_parameters(crew_imbalance_cost=0, train_imbalance_cost=0),
        "Costs x 100": _scaled(make(13), 100),
        "Costs / 100": _scaled(make(13), 0.01),
    }

    small = railga.generate("train-design", yards=50, blocks=60, seed=14)
    return side_by_side(
        [
            *(Case(label, instance, each(3, "ga"), 3) for label, instance in cases.items()),
            Case("50 yards, 60 blocks", small, [*each(3, "ga"), ("mip", 30, 1)], 3),
        ]
    )


def _copies(instance: Any, count: int) -> Instance:
    """Copies of a railway in a row, each joined to the next by three crew segments."""

    def renamed(row: Any, copy: int) -> Any:
        names = [name for name in ("id", "origin", "destination") if hasattr(row, name)]
        return replace(row, **{name: f"{copy}/{getattr(row, name)}" for name in names})

    tables = {
        name: [renamed(row, n) for n in range(count) for row in rows]
        for name, rows in instance.tables().items()
    }
    for copy in range(1, count):
        for segment in instance.segments[:150:50]:
            ends = f"{copy - 1}/{segment.origin}", f"{copy}/{segment.origin}"
            tables["links"].append(Link(*ends, 300))
            tables["crew_segments"].append(CrewSegment("-".join(ends), *ends))
    return Instance(**tables, parameters=instance.parameters)


def large() -> Lines:
    second = railga.read(ras(2))
    cases = {
        "RAS 2": second,
        "Ten copies of RAS 2, joined": _copies(second, 10),
        "Generated": railga.generate("train-design", yards=2000, blocks=4000, seed=15),
    }

    def rows() -> Rows:
        for name, instance in cases.items():
            with stored(instance) as path:
                runs = [solve(path, "--time-limit", 10, "--seed", seed) for seed in SEEDS]
            records = [run.document["run"] for run in runs]
            first = max(
                run.seconds - r["seconds"] + r["history"][0][0] for run, r in zip(runs, records, strict=True)
            )
            yield [
                name,
                f"{len(instance.tables()['yards']):,}",
                f"{len(instance.tables()['blocks']):,}",
                f"{first:.1f}",
                f"{median(record['iterations'] / record['seconds'] for record in records):,.0f}",
                f"{max(run.seconds for run in runs):.1f}",
                f"{max(run.megabytes for run in runs):.0f}",
            ]

    header = ["Instance, 10 s", "Yards", "Blocks", "First plan by, s", "Steps a second", "Took, s", "MB"]
    return table(header, rows())
