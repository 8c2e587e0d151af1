"""The files of the INFORMS RAS 2026 blocking competition. docs/ras2026.md says how they map to railga's tables."""

from railga.blocking.instance import Instance
from railga.blocking.plan import Plan
from railga.blocking.ras2026 import instance, reading, writing
from railga.blocking.ras2026.files import holds_instance
from railga.engine.layout import Layout

RAS_2026 = Layout[Instance, Plan](
    name="ras2026",
    holds_instance=holds_instance,
    read=instance.read,
    prepare=writing.inputs_text,
    holds_plan=lambda document: "outputs" in document and "shipments" not in document,
    read_plan=reading.read,
    plan_text=writing.text,
)
