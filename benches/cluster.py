"""Islands on a cluster against threads on one machine."""

from math import comb
from statistics import median

import railga
from benches.common import SEEDS, print_table, ras

SECONDS = 30
#: The estimate draws on so many one-thread runs, of this length.
RUNS, RUN_SECONDS = 40, 3


def _expected_best(totals: list[float], draws: int) -> float:
    """The mean, over all ways to draw so many of these, of the lowest drawn."""
    ways = [comb(len(totals) - 1 - place, draws - 1) for place in range(len(totals))]
    return sum(count * total for count, total in zip(ways, sorted(totals), strict=True)) / sum(ways)


def run() -> None:
    from distributed import Client, LocalCluster

    instance, loopback = railga.read(ras(1)), {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        pairs = [
            [
                railga.solve(instance, time_limit=SECONDS, seed=seed, threads=2, client=on)
                for on in (None, client)
            ]
            for seed in SEEDS[:3]
        ]
        runs = railga.sweep(instance, seeds=range(RUNS), time_limit=RUN_SECONDS, client=client).table()[
            "total"
        ]
    medians = [median(pair[side].objective.total for pair in pairs) for side in (0, 1)]
    print_table(
        f"RAS 1, {SECONDS} s, 3 seeds",
        ["Run on", "Median", "Against threads", "Took, s"],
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
    print_table(
        f"An estimate: the best of so many independent {RUN_SECONDS} s runs, drawn from {RUNS}",
        ["Workers", "Expected total"],
        ([draws, f"{_expected_best(runs, draws):,.0f}"] for draws in (1, 2, 8, 32)),
    )
