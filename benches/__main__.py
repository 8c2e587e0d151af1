"""Measures, and writes each suite's section of docs/benchmarks.md. Run it with nothing else on the machine."""

import argparse
import sys

from benches import (
    build,
    cluster,
    editing,
    ga,
    importing,
    limits,
    micro,
    page,
    problems,
    rules,
    searches,
    service_plan,
    simulation,
    steps,
    timetable,
    train_design,
    workbench,
)
from benches.common import require_release_build

SUITES = {
    "train-design": train_design.ras_sets,
    "generated": train_design.generated,
    "large": train_design.large,
    "ga": ga.run,
    "micro": micro.run,
    "blocking": problems.blocking,
    "canad": problems.canad,
    "blocking-ga": problems.blocking_ga,
    "operating-plan": problems.operating_plan,
    "formation": problems.formation,
    "corridor": problems.corridor,
    "scheduled": problems.scheduled,
    "ellipsoidal": problems.ellipsoidal,
    "timetable": timetable.run,
    "timetable-rules": timetable.rules,
    "timetable-week": timetable.week,
    "timetable-large": timetable.large,
    "timetable-chain": timetable.chain,
    "service-plan": service_plan.run,
    "service-plan-tidy": service_plan.tidy,
    "edits": editing.edits,
    "suggest": editing.suggest,
    "simulation": simulation.speed,
    "on-time": simulation.on_time,
    "workbench": workbench.run,
    "rules-blocking": rules.blocking,
    "rules-train-design": rules.train_design,
    "ras2026": rules.ras2026,
    "steps": steps.run,
    "race-train-design": searches.train_design,
    "race-operating-plan": searches.operating_plan,
    "ten-seeds": searches.ten_seeds,
    "step-kinds": searches.kinds,
    "limits": limits.run,
    "limits-extreme": limits.extreme,
    "import": importing.run,
    "cluster": cluster.run,
    "build": build.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benches", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"default: {' '.join(SUITES)}")
    parser.add_argument(
        "--stale", action="store_true", help="only list the suites whose code has changed since"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suites: {' '.join(sorted(unknown))}")
    if arguments.stale:
        print(*page.stale(arguments.suites or SUITES))
        return
    require_release_build()
    for name in arguments.suites or SUITES:
        commit, lines = page.commit(), []
        print(f"\n## {name}\n")
        for line in SUITES[name]():
            print(line, flush=True)
            lines.append(line)
        if commit is None or commit != page.commit():
            print("Not written: commit the code first, so that the figures can name it.", file=sys.stderr)
        else:
            page.write_section(page.PAGE, name, [*lines, "", page.provenance(name, commit)])


if __name__ == "__main__":
    main()
