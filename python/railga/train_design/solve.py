"""The search methods of train design, and the decoding of a caller's own block order."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from railga.engine.found import Found
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.engine.old_reasons import mark_current
from railga.engine.search import auto_method
from railga.errors import Fault, InputError, shown
from railga.train_design.check import check
from railga.train_design.instance import Instance
from railga.train_design.network import Network
from railga.train_design.plan import Plan
from railga.train_design.reasons import explained_plan
from railga.train_design.search import Search
from railga.train_design.settings import DecodeSettings, GaSettings
from railga.verdict import confirm


def _run_ga(inputs: Inputs[Instance, Plan], job: Job, settings: GaSettings) -> Found[Plan]:
    """A block order cannot stand for a given plan, so a start only competes with the best order."""
    search = Search(inputs, job)
    return search.evolve(lambda budget: search.network.core.evolve(budget, settings))


AUTO = auto_method(Search)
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
    missed = (m if m.id in times else replace(m, reason="it is not in the order given") for m in plan.missed)
    plan = replace(plan, missed=tuple(missed))
    confirm(check(instance, plan), total)
    mark_current(instance, plan)
    return plan
