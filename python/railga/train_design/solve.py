"""The search methods of train design, and the decoding of a caller's own block order."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from railga.errors import Fault, InputError, shown
from railga.job import Found, Job, Method
from railga.settings import AutoSettings
from railga.solving import confirm
from railga.train_design.instance import Instance
from railga.train_design.network import Network
from railga.train_design.outset import Outset
from railga.train_design.plan import Missed, Plan
from railga.train_design.reasons import explained_plan
from railga.train_design.settings import DecodeSettings, GaSettings


def _run_auto(instance: Instance, job: Job, settings: AutoSettings) -> Found:
    outset = Outset(instance, job)
    first = outset.first_plan()

    def search() -> Found:
        arrays, _, stop_reason = outset.network.core.search(
            job.budget(found=outset.found),
            settings,
            (first.solution, first.seconds),
            outset.start,
            job.change_cost,
        )
        return outset.found(arrays, stop_reason)

    return first.improved(search)


def _run_ga(instance: Instance, job: Job, settings: GaSettings) -> Found:
    """A block order cannot stand for a given plan, so a start only competes with the best order."""
    outset = Outset(instance, job)
    core, first = outset.network.core, outset.first_plan(held_back=True)

    def evolve() -> Found:
        arrays, _, stop_reason = core.evolve(job.budget(found=outset.found), settings)
        return first.unless_beaten(arrays, stop_reason, core.cost)

    return first.improved(evolve)


AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA = Method(GaSettings, _run_ga)


def decode(instance: Instance, order: Iterable[str], settings: DecodeSettings | None = None) -> Plan:
    """The checked plan that sending the blocks in `order` gives. Blocks that it leaves out are missed."""
    network = Network(instance)
    times = Counter(str(block) for block in order)
    faults = [
        Fault(source="order", value=shown(block), message=message, remedy="list each block's id at most once")
        for block, count in times.items()
        for wrong, message in (
            (block not in network.block_numbers, "is not a block"),
            (count > 1, "is repeated"),
        )
        if wrong
    ]
    if faults:
        raise InputError(faults)
    arrays, total = network.core.decode(
        [network.block_numbers[b] for b in times], settings or DecodeSettings()
    )
    plan = explained_plan(network, arrays)
    missed = (m if m.id in times else Missed(m.id, "it is not in the order given") for m in plan.missed)
    plan = replace(plan, missed=tuple(missed))
    confirm(instance, plan, total)
    return plan
