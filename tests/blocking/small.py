"""Small blocking instances: the paper's example, and random ones with every rule in play."""

from dataclasses import replace
from itertools import combinations, permutations

from hypothesis import strategies as st

from railga.blocking import (
    BlockDistance,
    BlockSize,
    CandidateBlock,
    Instance,
    Link,
    Shipment,
    TrafficClass,
    Yard,
)


def four_yards(cars_at_b=90, tables=(), **parameters):
    """The worked example of Yaghini et al."""
    return Instance(
        **{
            "yards": [
                Yard("A", 2, 270, 1),
                Yard("B", 1, cars_at_b, 1),
                Yard("C", 1, 90, 1),
                Yard("D", 1, 90, 1),
            ],
            "links": [Link("A", "B", 1), Link("B", "C", 1), Link("C", "D", 1)],
            "shipments": [
                Shipment(f"A{to}", "A", to, cars) for to, cars in (("B", 100), ("C", 80), ("D", 90))
            ],
        }
        | dict(tables),
        parameters={"car_distance_cost": 0, "max_detour": 1} | parameters,
    )


@st.composite
def instances(draw, **sizes):
    return small_instance(lambda options: draw(st.sampled_from(options)), **sizes)


def small_instance(choose, yards=4, shipments=4, unserved=(200, 30, None)):
    def pick(*options):
        return choose(options)

    ids = "ABCDEFGH"[: pick(*range(yards, 2, -1))]
    pairs = {(pick(*ids[:n]), ids[n]) for n in range(1, len(ids))} | {pick(*combinations(ids, 2))}
    ends = list(permutations(ids, 2))
    candidates = pick(False, False, True) and [
        CandidateBlock(*pair, pick(None, 6, 30)) for pair in ends if pick(1, 1, 0)
    ]
    return Instance(
        yards=[
            Yard(yard, pick(1, 2, None), pick(None, 12, 20), pick(3, 0, 10), pick(40, 0, 150)) for yard in ids
        ],
        links=[Link(a, b, pick(10, 0, 5.5, 20)) for a, b in sorted(pairs)],
        shipments=[
            Shipment(f"s{n}", *pick(*ends), pick(4, 0.5, 7, 10))
            for n in range(pick(*range(shipments, 0, -1)))
        ],
        candidate_blocks=candidates or None,
        parameters={
            "car_distance_cost": pick(0.5, 0, 2),
            "max_reclassifications": pick(None, 1, 2, 0),
            "max_detour": pick(None, 2, 1),
            "min_block_cars": pick(0, 0, 5, 8),
            "max_block_cars": pick(None, None, 11),
            "same_next_block": pick(False, True),
            "unserved_car_cost": pick(*unserved),
        },
    )


RULES = (
    "classes",
    "block_sizes",
    "block_distances",
    "max_reclassified_cars",
    "owner",
    "max_cars",
    "max_cars_both_ways",
    "unserved_car_cost",
    "partial_service",
)


@st.composite
def instances_with_rules(draw, **sizes):
    return with_rules(lambda options: draw(st.sampled_from(options)), **sizes)


def with_rules(choose, yards=4, shipments=3, rules=RULES, unserved=(200, 30, None)):
    """Each of the further `rules` is on or off by chance. Cars are few and whole, so that every part can be tried."""

    def pick(*options):
        return choose(options)

    def vary(table, column, *values):
        tables[table] = [replace(row, **{column: pick(*values)}) for row in tables[table]]

    plain, on = (
        small_instance(choose, yards, shipments, unserved),
        {rule for rule in rules if pick(True, False)},
    )
    tables = plain.tables()
    parameters = vars(plain.parameters) | {
        "min_block_cars": pick(0, 0, 3),
        "max_block_cars": pick(None, None, 4),
        "max_block_detour": pick(None, 3, 1.5),
        "partial_service": "partial_service" in on,
    }
    vary("shipments", "cars", 3, 2, 1)
    vary("yards", "max_cars", None, None, 5)
    if "classes" in on:
        tables["classes"] = [TrafficClass(name, pick(None, 0, 1), pick(True, False)) for name in ("x", "y")]
        vary("shipments", "traffic_class", "x", "y")
    if "block_sizes" in on:
        tables["block_sizes"] = [BlockSize(pick(0, 5.5), pick(2, 0)), BlockSize(pick(20, 10), pick(4, 1))]
    if "block_distances" in on:
        tables["block_distances"] = [BlockDistance(*pick(*permutations("ABC", 2)), pick(4, 30))]
    if "max_reclassified_cars" in on:
        vary("yards", "max_reclassified_cars", 2, 0, 3, None)
    if "owner" in on:
        vary("yards", "owner", "east", "west", None)
        parameters["interchange_car_cost"] = pick(15, 100)
    for column in sorted(on & {"max_cars", "max_cars_both_ways"}):
        vary("links", column, 2, 4, 0, None)
    if "unserved_car_cost" in on:
        vary("shipments", "unserved_car_cost", None, 500, 8)
    return Instance(**tables, parameters=parameters)
