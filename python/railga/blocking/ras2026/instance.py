"""The competition's folder as a blocking instance."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from railga.blocking.instance import Instance, TrafficClass
from railga.blocking.ras2026.files import Files, Settings, read_files
from railga.blocking.ras2026.reference import References
from railga.blocking.ras2026.sizes import block_sizes
from railga.blocking.ras2026.track import Folded, fold
from railga.blocking.source import DistanceMatrix, Source
from railga.errors import Fault, InputError, shown, warn
from railga.system.memory import without_collection
from railga.tables.base import source_of, with_source
from railga.tables.forms.text import ReadOptions
from railga.tables.validation.rows import Values

CLASSES = (
    *map(TrafficClass, ("Merchandise", "Coal", "Grain")),
    *(
        TrafficClass(name, max_reclassifications=0, takes_track=False)
        for name in ("Intermodal", "Automobile")
    ),
)
#: Only between these does a car pay for an interchange.
CLASS_I = {"BNSF": "BNSF", "CN": "CN", "CSX": "CSX", "CSXT": "CSX", "UP": "UP", "NS": "NS", "CPKC": "CPKC"}


@dataclass(frozen=True)
class Competition(Source):
    """What the solution file needs. `demands` go by their shipments' ids."""

    settings: Settings
    nodes: list[Values]
    links: list[Values]
    demands: dict[str, Values]
    track: Folded
    #: The parts of that file that are the same for every plan, once they have been made.
    texts: dict[str, str] = field(default_factory=dict, compare=False)
    matrix: DistanceMatrix = field(default=Source.matrix, compare=False)
    #: The file's schema has no parts of a car.
    whole_cars: bool = True


def competition_of(instance: Instance) -> Competition:
    if not isinstance(source := source_of(instance), Competition):
        remedy = "give the folder that holds node.csv, link.csv, demand.csv and setting.csv"
        raise InputError(
            Fault(
                message="the layout ras2026 needs the competition's own files as the instance", remedy=remedy
            )
        )
    return source


@without_collection()
def read(folder: Path, options: ReadOptions, overrides: Mapping[str, object]) -> Instance:
    files = read_files(folder, options, overrides)
    given = files.settings
    nodes, links = ([row for _, row in typed.rows] for typed in (files.nodes, files.links))
    repeats = Counter(row["id"] for _, row in files.demands.rows)
    demands = {
        f"{row['id']}" + f" {row['block_type']}" * (repeats[row["id"]] > 1): row
        for _, row in files.demands.rows
    }
    journeys = set(map(_ends, demands.values()))
    working = {int(end) for ends in journeys for end in ends} | {
        node["id"] for node in nodes if _is_yard(node)
    }
    track = fold(links, working)
    folded = list(track.links())
    references = References(folder, options, track, list(map(str, sorted(working))), journeys, given)
    reference = references.of_journeys
    _check(files, reference, track, [node for node in nodes if node["id"] in working])
    instance = Instance(
        yards=_yards(nodes, track, working, given.block_fixed_cost),
        links=folded,
        shipments=[
            {
                "id": name,
                "origin": ends[0],
                "destination": ends[1],
                "class": row["block_type"],
                "cars": round(row["volume"] * given.demand_multiplier, 9),
                "unserved_car_cost": round(given.stress_penalty * reference[ends], 9),
            }
            for name, row in demands.items()
            for ends in [_ends(row)]
        ],
        classes=CLASSES,
        block_sizes=block_sizes(given, has_empty_links=any(not link.distance for link in folded)),
        block_distances=[
            {"origin": a, "destination": b, "distance": distance}
            for (a, b), distance in sorted(references.listed.items())
        ]
        or None,
        parameters={
            "car_distance_cost": given.transport_cost_coefficient,
            "max_block_detour": given.max_circuitous_ratio,
            "interchange_car_cost": given.interchange_cost,
            "partial_service": True,
        },
    )
    instance = instance.with_parameters(**files.others) if files.others else instance
    return with_source(instance, Competition(given, nodes, links, demands, track, matrix=references.matrix))


def _ends(demand: Values) -> tuple[str, str]:
    return str(demand["origin_yard_id"]), str(demand["dest_yard_id"])


def _is_yard(node: Values) -> bool:
    """Where nodes have no types, the yards are those with tracks."""
    return bool(
        node["node_type"].casefold() == "yard" or (not node["node_type"] and node["num_tracks"] is not None)
    )


def _check(
    files: Files, reference: Mapping[tuple[str, str], float], track: Folded, yards: list[Values]
) -> None:
    if faults := [
        Fault(
            source=files.demands.place,
            row=number,
            column="dest_yard_id",
            value=shown(row["dest_yard_id"]),
            message=f"cannot be reached from {row['origin_yard_id']}, so the rules cannot cost it",
            remedy="add the missing link, or remove the demand",
        )
        for number, row in files.demands.rows
        if reference[_ends(row)] == math.inf
    ]:
        raise InputError(faults)
    if blank := [
        node["id"] for node in yards if node["num_tracks"] is None or node["handling_capacity"] is None
    ]:
        message = (
            f"{len(blank):,} yards, such as {blank[0]}, lack num_tracks or handling_capacity; 0 was taken"
        )
        warn(f"{files.nodes.place}: {message}")
    if track.left_out:
        message = f"{track.left_out:,} rows run beside another that is no longer, and no plan will use them"
        warn(f"{files.links.place}: {message}")


def _yards(
    nodes: list[Values], track: Folded, working: Collection[int], block_cost: float
) -> Iterator[dict[str, object]]:
    """A junction is a yard that can do nothing."""
    junctions = {yard for yards in track.chains for yard in yards}
    idle, places = {"max_blocks": 0, "max_reclassified_cars": 0}, {}
    for node in nodes:
        name, x, y = str(node["id"]), node["x_coord"], node["y_coord"]
        if node["id"] not in working and name not in junctions:
            continue
        places[name] = {"lon": x, "lat": y} if None not in (x, y) and abs(x) <= 180 and abs(y) <= 90 else {}
        work = {
            "max_blocks": node["num_tracks"] or 0,
            "max_reclassified_cars": node["handling_capacity"] or 0,
            "handling_cost": node["handling_cost"],
            "block_cost": block_cost,
            "owner": CLASS_I.get((node["railroad_id"] or "").upper()),
        }
        yield {"id": name, "name": node["name"], **places[name], **(work if node["id"] in working else idle)}
    for start, middle, end in (yards for yards in track.chains if len(yards) == 3):
        shared = places[start].keys() & places[end].keys()
        yield {
            "id": middle,
            **{axis: fmean([places[start][axis], places[end][axis]]) for axis in shared},
            **idle,
        }
