"""Islands on a cluster against threads on one machine."""

from math import comb
from statistics import median

import railga
from benches.common import SEEDS, Lines, ras, table

SECONDS = 10
#: The estimate draws on so many one-thread runs, of this length.
RUNS, RUN_SECONDS = 40, 2


def _expected_best(totals: list[float], draws: int) -> float:
    """The mean, over all ways to draw so many of these, of the lowest drawn."""
    ways = [comb(len(totals) - 1 - place, draws - 1) for place in range(len(totals))]
    return sum(count * total for count, total in zip(ways, sorted(totals), strict=True)) / sum(ways)


def run() -> Lines:
    from distributed import Client, LocalCluster

    instance, loopback = railga.read(ras(1)), {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        pairs = [
            [
                railga.solve(instance, time_limit=SECONDS, seed=seed, threads=2, client=on)
                for on in (None, client)
            ]
            for seed in SEEDS
        ]
        runs = railga.sweep(instance, seeds=range(RUNS), time_limit=RUN_SECONDS, client=client).table()[
            "total"
        ]
    medians = [median(pair[side].objective.total for pair in pairs) for side in (0, 1)]
    yield from table(
        [f"RAS 1, {SECONDS} s, on", "Median", "Against threads", "Took, s"],
        (
            [
                name,
                f"{medians[side]:,.0f}",
                f"{medians[side] / medians[0] - 1:+.3%}",
                f"{max(pair[side].seconds for pair in pairs):.1f}",
            ]
            for side, name in enumerate(("2 threads", "2 one-thread workers"))
        ),
    )
    yield from table(
        [f"Independent runs of {RUN_SECONDS} s", f"Expected best, estimated from {RUNS}"],
        ([draws, f"{_expected_best(runs, draws):,.0f}"] for draws in (1, 2, 8, 32)),
    )
