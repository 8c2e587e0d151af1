"""Prints the tables of docs/benchmarks.md. Run it with nothing else on the machine."""

import argparse

from benches import blocking, cluster, ga, limits, scheduled, small_problems, train_design
from benches.common import require_release_build

SUITES = {
    "methods": train_design.methods,
    "generated": train_design.generated,
    "bound": train_design.bound,
    "large": train_design.large,
    "ga": ga.run,
    "mip": train_design.mip,
    "cluster": cluster.run,
    "blocking": blocking.methods,
    "blocking-large": blocking.large,
    "operating-plan": blocking.operating_plan,
    "formation": small_problems.formation,
    "corridor": small_problems.corridor,
    "scheduled": scheduled.methods,
    "ellipsoidal": scheduled.ellipsoidal,
    "limits": limits.run,
    "limits-extreme": limits.extreme,
}
ON_REQUEST = {"long": train_design.long, "scheduled-long": scheduled.long}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benches", description=__doc__)
    parser.add_argument(
        "suites", nargs="*", help=f"default: {' '.join(SUITES)}; on request: {' '.join(ON_REQUEST)}"
    )
    chosen = parser.parse_args().suites or list(SUITES)
    if unknown := set(chosen) - {*SUITES, *ON_REQUEST}:
        parser.error(f"unknown suites: {' '.join(sorted(unknown))}")
    require_release_build()
    for name in chosen:
        (SUITES | ON_REQUEST)[name]()


if __name__ == "__main__":
    main()
