"""A plan in a few lines, for the terminal."""

from collections.abc import Mapping

from railga.train_design.instance import Instance
from railga.train_design.plan import Plan

MOST_MISSED_SHOWN = 8


def summarise(instance: Instance, plan: Plan, names: Mapping[str, str] | None = None) -> list[str]:
    """`names` are what to call blocks, in place of their ids."""
    carried = {trip.id for trip in plan.blocks if trip.legs}
    missed = [block.id for block in instance.blocks if block.id not in carried]
    runs = sum(len(train.runs) for train in plan.trains)
    lines = [
        f"Trains: {len(plan.trains):,}, making {runs:,} crew runs. "
        f"Blocks carried: {len(instance.blocks) - len(missed):,} of {len(instance.blocks):,}."
    ]
    reasons = {entry.id: entry.reason for entry in plan.missed}
    lines += [
        f"Missed {(names or {}).get(block, block)}: {reasons.get(block) or 'no reason given'}"
        for block in missed[:MOST_MISSED_SHOWN]
    ]
    if len(missed) > MOST_MISSED_SHOWN:
        lines.append(f"... and {len(missed) - MOST_MISSED_SHOWN:,} more missed blocks, listed in the plan")
    return lines
