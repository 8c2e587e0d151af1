"""The competition's solution file, written from a plan."""

import json
from collections.abc import Mapping, Sequence

from railga.blocking.instance import Instance
from railga.blocking.plan import Choices, Key, Plan, Yards, cars_of, keys_on
from railga.blocking.ras2026.files import Link, Node, Settings
from railga.blocking.ras2026.instance import competition_of
from railga.blocking.ras2026.track import Chain, Edge
from railga.errors import refusal
from railga.system.memory import without_collection
from railga.tables.schema import columns_of
from railga.tables.validation.rows import Values

BLOCKS, SEQUENCES, ROUTES = "1 Block Design", "2 Blocking Sequence", "3 Block Route"
JOINT = " -> "
#: The scorer counts a block's track by these labels.
LABELS = {"Merchandise": "Manifest", "Automobile": "Multilevel"}


@without_collection()
def text(instance: Instance, plan: Plan) -> str:
    source, choices = competition_of(instance), Choices.of(instance, plan)
    blocks, chains = choices.contents(instance.shipments), source.track.both_ways()
    ids = {block: number for number, block in enumerate(blocks, 1)}
    designs, routes = [], []
    for block, held in blocks.items():
        edges = _unfolded(chains, block, choices.routes.get(block, ()))
        ends = {"block_id": ids[block], "from_yard_id": edges[0].start, "to_yard_id": edges[-1].end}
        label = LABELS.get(block.traffic_class, block.traffic_class)
        designs.append({**ends, "block_type": label, "block_volume": _plain(cars_of(held))})
        nodes, links = [edges[0].start, *(edge.end for edge in edges)], [edge.forward for edge in edges]
        routes.append({**ends, "physical_path_nodes": _joined(nodes), "physical_path_links": _joined(links)})
    sequences = [
        {
            **_commodity(source.demands[s.id]),
            "volume": _plain(s.cars),
            "blocking_sequence": _joined([ids[block] for block in keys_on(s, choices.paths[s.id])]),
        }
        for s in map(choices.served, instance.shipments)
        if s.id in choices.paths and s.cars > 1e-6
    ]
    outputs = json.dumps({BLOCKS: designs, SEQUENCES: sequences, ROUTES: routes})
    return f'{{"inputs": {inputs_text(instance)}, "outputs": {outputs}}}\n'


@without_collection()
def inputs_text(instance: Instance) -> str:
    """The file repeats the whole network, which takes seconds. So that is made before a search, and kept."""
    source = competition_of(instance)
    if "inputs" not in source.texts:
        demands = source.demands.values()
        source.texts["inputs"] = json.dumps(
            {
                "settings": _records(Settings, [vars(source.settings)])[0],
                "nodes": _records(Node, source.nodes),
                "links": _records(Link, source.links),
                "demands": [{**_commodity(row), "volume": _plain(row["volume"])} for row in demands],
            }
        )
    return source.texts["inputs"]


def _plain(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _joined(numbers: Sequence[int]) -> str:
    return JOINT.join(map(str, numbers))


def _records(declared: type, rows: Sequence[Values]) -> list[dict[str, object]]:
    names = [(column.header, column.field) for column in columns_of(declared)]
    return [{header: _plain(row[name]) for header, name in names if row[name] is not None} for row in rows]


def _commodity(demand: Values) -> dict[str, object]:
    ends = {name: demand[name] for name in ("origin_yard_id", "dest_yard_id")}
    return {"commodity_id": demand["id"], "commodity_type": demand["block_type"], **ends}


def _unfolded(chains: Mapping[Yards, Chain], block: Key, route: Yards) -> list[Edge]:
    edges, place = list[Edge](), 0
    while part := next((part for size in (2, 3) if (part := route[place : place + size]) in chains), ()):
        edges += chains[part]
        place += len(part) - 1
    if not edges or route[:1] + route[place:] != block.ends:
        message = f"block {block} has no path over the competition's links"
        raise refusal("the plan", message, "solve again, with this plan as the start")
    return edges
