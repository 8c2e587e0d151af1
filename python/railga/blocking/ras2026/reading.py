"""The competition's solution file, read as a plan.

What a plan cannot hold is refused here, and every other breach is left to the checker.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Annotated, Any

from railga.blocking.instance import Instance
from railga.blocking.plan import Block, Choices, Key, Plan, Routing, Yards
from railga.blocking.ras2026.instance import Competition, competition_of
from railga.blocking.ras2026.writing import BLOCKS, JOINT, ROUTES, SEQUENCES
from railga.errors import Fault, InputError, shown, warn
from railga.names import key
from railga.tables import Amount, Audit, Header, Integer, Row, Text
from railga.tables.raw.from_python import add_table
from railga.tables.raw.table import RawInstance
from railga.tables.schema import columns_by_key
from railga.tables.validation.rows import TypedTable, read_rows


@dataclass(frozen=True)
class Design(Row):
    id: Annotated[Integer, Header("block_id")]
    from_yard_id: Integer
    to_yard_id: Integer


@dataclass(frozen=True)
class Service(Row):
    commodity_id: Integer
    commodity_type: Text
    volume: Amount
    blocking_sequence: Text


@dataclass(frozen=True)
class Route(Row):
    id: Annotated[Integer, Header("block_id")]
    physical_path_nodes: Text
    physical_path_links: Text


def read(instance: Instance, document: Mapping[str, Any], place: str) -> Plan:
    source = competition_of(instance)
    _check_multiplier(source, document, place)
    audit = Audit(_typed_tables(document["outputs"], place), {})
    for table in (BLOCKS, ROUTES):
        audit.unique(table, "id")
    _raise(audit)
    ends = {
        block: (str(a), str(b))
        for _, (block, a, b) in audit.cells(BLOCKS, "id", "from_yard_id", "to_yard_id")
    }
    routings, classes = _services(audit, source, ends)
    _raise(audit)
    keys: dict[int, Key] = {}
    first: dict[Key, int] = {}
    for position, (block,) in audit.cells(BLOCKS, "id"):
        refuse, kinds = partial(audit.fault, BLOCKS, position, "id"), sorted(classes[block])
        if len(kinds) != 1:
            held = f"carries both {' and '.join(kinds[:2])}" if kinds else "carries nothing"
            refuse(held, "a block holds just one commodity; remove or split it")
            continue
        keys[block] = Key(*ends[block], *classes[block])
        if (other := first.setdefault(keys[block], block)) != block:
            message = f"has the yards and the commodity of block {other}"
            refuse(message, "railga builds one such block; merge the two")
    routes = _routes(audit, source, keys)
    _raise(audit)
    listed = tuple(routings.get(shipment.id, Routing(shipment.id)) for shipment in instance.shipments)
    paths = (Block(*k.ends, traffic_class=k.traffic_class, path=route) for k, route in routes.items())
    choices = Choices.of(instance, Plan(listed, tuple(paths)))
    whole = {s.id for s in instance.shipments if s.id in routings and routings[s.id].cars == s.cars}
    return Plan(
        tuple(replace(r, cars=None) if r.id in whole else r for r in listed),
        choices.blocks(instance.shipments),
    )


def _raise(audit: Audit) -> None:
    if audit.faults:
        raise InputError(audit.faults)


def _check_multiplier(source: Competition, document: Mapping[str, Any], place: str) -> None:
    stated: Any = document
    for name in ("inputs", "settings", "demand_multiplier"):
        stated = stated.get(name) if isinstance(stated, dict) else None
    if isinstance(stated, int | float) and stated != (own := source.settings.demand_multiplier):
        message = f"is for a demand_multiplier of {stated:g}, and the instance has {own:g}"
        remedy = f"to score it as it was made, add --set demand_multiplier={stated:g}"
        warn(f"{place}: {message}; {remedy}")


def _typed_tables(outputs: object, place: str) -> dict[str, TypedTable]:
    raw, tables = RawInstance(place, "blocking"), {}
    for name, row_type in ((BLOCKS, Design), (SEQUENCES, Service), (ROUTES, Route)):
        if not isinstance(outputs, dict) or name not in outputs:
            raw.faults.append(Fault(source=f"{place}, outputs", message=f"has no {name!r}"))
            continue
        add_table(raw, name, outputs[name])
        table = raw.tables[-1]
        ignored = {key(header) for header in table.headers} - columns_by_key(row_type).keys()
        tables[name] = read_rows(
            replace(table, layouts=None) if len(table) else table, row_type, ignored, raw.faults
        )
    if raw.faults:
        raise InputError(raw.faults)
    return tables


def _numbers(audit: Audit, table: str, position: int, column: str, text: str) -> list[int]:
    parts = text.split(JOINT)
    if not all(re.fullmatch("-?[0-9]{1,18}", part) for part in parts):
        audit.fault(table, position, column, "is not a list of ids", f"join whole numbers by {JOINT!r}")
        return []
    return list(map(int, parts))


def _services(
    audit: Audit, source: Competition, ends: Mapping[int, tuple[str, str]]
) -> tuple[dict[str, Routing], dict[int, set[str]]]:
    """Each served demand's routing, and the commodities in each block."""
    names = {(row["id"], row["block_type"]): name for name, row in source.demands.items()}
    routings: dict[str, Routing] = {}
    classes: dict[int, set[str]] = defaultdict(set)
    column = "blocking_sequence"
    for position, (number, kind, cars, text) in audit.cells(
        SEQUENCES, "commodity_id", "commodity_type", "volume", column
    ):
        chain = _numbers(audit, SEQUENCES, position, column, text)
        refuse = partial(audit.fault, SEQUENCES, position)
        if (name := names.get((number, kind))) is None:
            refuse("commodity_id", f"is no demand of the type {shown(kind)}", "correct one of the two")
        elif unknown := [block for block in chain if block not in ends]:
            refuse(column, f"holds {unknown[0]}, which is no block_id", f"add it to {BLOCKS!r}")
        elif any(ends[a][1] != ends[b][0] for a, b in pairwise(chain)):
            refuse(column, "has a gap", "each block must start where the last one ended")
        elif chain:
            via, before = (ends[chain[0]][0], *(ends[block][1] for block in chain)), routings.get(name)
            if before and before.via != via:
                refuse(column, "is a second chain for this demand", "keep one of the two")
            routings[name] = Routing(name, via, cars=cars + (before.cars or 0 if before else 0))
            for block in chain:
                classes[block].add(kind)
    return routings, classes


def _routes(audit: Audit, source: Competition, keys: Mapping[int, Key]) -> dict[Key, Yards]:
    starts = {
        (chain[0].start, link): (yards, chain)
        for yards, chain in source.track.both_ways().items()
        for link in (chain[0].forward, chain[0].back)
    }
    routes, columns = {}, ("physical_path_nodes", "physical_path_links")
    for position, (block, *texts) in audit.cells(ROUTES, "id", *columns):
        nodes, links = (_numbers(audit, ROUTES, position, *each) for each in zip(columns, texts, strict=True))
        if not nodes or not links:
            continue
        route, done = [str(nodes[0])], 0
        while len(nodes) == len(links) + 1 > done + 1 and (found := starts.get((nodes[done], links[done]))):
            yards, chain = found
            passed = list(zip(chain, links[done:], nodes[done + 1 :], strict=False))
            if len(passed) < len(chain) or any(
                link not in edge[2:4] or node != edge.end for edge, link, node in passed
            ):
                break
            route += yards[1:]
            done += len(chain)
        refuse = partial(audit.fault, ROUTES, position)
        if done < len(links):
            last = nodes[min(done, len(nodes) - 1)]
            message = f"does not follow its nodes from one yard or junction to the next, after node {last}"
            refuse(columns[1], message, "list the link between each two nodes, and turn only at a junction")
        elif block in keys:
            routes[keys[block]] = tuple(route)
        elif not audit.faults:
            refuse("id", "is no block_id", f"add it to {BLOCKS!r}, or remove its route")
    return routes
