"""What an operating plan shows of each shipment, to follow it by when ids move. Its pieces are its own."""

from railga.blocking.entries import SERIES, entries_of
from railga.engine.entries import Entries, Entry
from railga.operating_plan.instance import Instance, block_of, blocking_of
from railga.operating_plan.plan import Plan


def read_entries(instance: Instance, plan: Plan) -> dict[str, Entry]:
    blocks = (block_of(instance, piece) for piece in plan.pieces)
    return entries_of(blocking_of(instance), plan.shipments, blocks)


ENTRIES = Entries[Instance, Plan]("shipment", {"shipments": "id"}, read_entries, SERIES)
