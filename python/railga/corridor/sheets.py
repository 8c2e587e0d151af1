"""A corridor plan as tables that people read and edit, as a few lines, and against another plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import fsum

from railga.comparison import Change, rerouted
from railga.corridor.evaluation import Evaluation
from railga.corridor.instance import ARCS, Instance
from railga.corridor.plan import Plan, Routing
from railga.corridor.reasons import situation
from railga.engine.old_reasons import own_words
from railga.errors import Fault
from railga.railway.figures import NO_REASON, sentences, unserved_lines
from railga.tables import Id, IdList, Row, Text
from railga.tables.cells.values import cell_text
from railga.tables.forms.plan_sheets import EditedSheet, PlanSheets
from railga.tables.forms.sheets import Record, Sheet
from railga.tables.validation.rows import TypedTable

ROUTE_FIGURES = "volume length income cost profit"


def tabulate(loads: Evaluation) -> dict[str, Sheet]:
    return {
        "flow_routes": Sheet.of(f"flow arcs {ROUTE_FIGURES} reason", _routes(loads)),
        "arc_loads": Sheet.of("loop arc length flows volume capacity spare", _arcs(loads)),
    }


def _routes(loads: Evaluation) -> Iterator[Record]:
    for flow in loads.instance.flows:
        arcs = tuple(loads.listed[flow.id].arcs) if flow.id in loads.listed else ()
        record: Record = {"flow": flow.id, "arcs": cell_text(arcs) or None, "volume": flow.volume}
        if flow in loads.served:
            earned = loads.earnings(flow, length := loads.length(loads.served[flow]))
            figures = {"length": length, "income": earned.income, "cost": earned.cost, "profit": earned.total}
            yield record | {name: round(value, 6) for name, value in figures.items()}
        else:
            yield record | {"reason": loads.reason(flow) or NO_REASON}


def _arcs(loads: Evaluation) -> Iterator[Record]:
    for loop, riders, volumes in zip(loads.instance.loops, loads.riders, loads.volumes, strict=True):
        for arc in ARCS:
            most = loop.capacity(arc)
            yield {
                "loop": loop.id,
                "arc": arc,
                "length": loop.length(arc),
                "flows": len(riders[arc]),
                "volume": round(volumes[arc], 6),
                "capacity": most,
                "spare": None if most is None else round(most - volumes[arc], 6),
            }


def summarise(loads: Evaluation) -> list[str]:
    instance, (number, meaning) = loads.instance, situation(loads.instance)
    carried, offered = (fsum(flow.volume for flow in flows) for flows in (loads.served, instance.flows))
    return [
        f"Situation {number}: {meaning}.",
        f"{sentences([loads.served_figure()])} Volume: {carried:,.10g} of {offered:,.10g}. The total is the profit.",
        *unserved_lines(
            "flow", {flow.id: loads.reason(flow) for flow in instance.flows if flow not in loads.served}
        ),
    ]


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    old, new = (
        {routing.id: [arc.casefold() for arc in routing.arcs] for routing in plan.flows}
        for plan in (before, after)
    )
    return rerouted("flow", old, new)


@dataclass(frozen=True)
class RouteRow(Row):
    flow: Id
    arcs: IdList = ()
    reason: Text | None = None


def _assemble(tables: Mapping[str, TypedTable], instance: Instance | None, faults: list[Fault]) -> Plan:
    rows = (row for _, row in tables["flow_routes"].rows)
    return Plan(
        tuple(
            Routing(row["flow"], row["arcs"], None if row["arcs"] else own_words(row["reason"]))
            for row in rows
        )
    )


PLAN_SHEETS = PlanSheets[Instance, Plan](
    {"flow_routes": EditedSheet(RouteRow, ROUTE_FIGURES.split())}, _assemble
)
