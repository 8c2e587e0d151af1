"""Small formation instances: a line of three yards, and random ones with every rule in play."""

from itertools import combinations, permutations

from hypothesis import strategies as st

from railga.formation import CurvePoint, Instance, Link, Shipment, Train, Yard

CURVES = (None, None, [(0, 1), (1, 1.2), (2, 3)], [(0.5, 2), (1, 0.5), (1.5, 4), (2, 3)])


def line(tables=(), **parameters):
    """A - B - C, with a local on each link and a through train that wants 30 cars."""
    return Instance(
        **{
            "yards": [Yard(yard) for yard in "ABC"],
            "links": [Link("A", "B", 10, 100, 60), Link("B", "C", 5)],
            "trains": [
                Train("ab", ("A", "B"), 4),
                Train("bc", ("B", "C"), 4, 20),
                Train("cb", ("C", "B"), 4),
                Train("ac", ("A", "B", "C"), 6, None, 30),
            ],
            "shipments": [
                Shipment("s", "A", "C", 20),
                Shipment("t", "A", "C", 20),
                Shipment("u", "A", "B", 10),
            ],
        }
        | dict(tables),
        parameters=parameters,
    )


@st.composite
def instances(draw, **sizes):
    return small_instance(lambda options: draw(st.sampled_from(options)), **sizes)


def small_instance(choose, yards=4, shipments=3, prices=(3, 50, None)):
    def pick(*options):
        return choose(options)

    ids = "ABCDEFGH"[: pick(*range(yards, 2, -1))]
    pairs = sorted({(pick(*ids[:n]), ids[n]) for n in range(1, len(ids))} | {pick(*combinations(ids, 2))})
    hops = [*pairs, *(pair[::-1] for pair in pairs)]
    longer = [(a, b, d) for a, b in hops for c, d in hops if b == c and a != d and pick(True, False)]
    curve = pick(*CURVES)
    return Instance(
        yards=[Yard(yard) for yard in ids],
        links=[Link(a, b, pick(10, 0, 5.5), pick(10, None, 4), pick(None, None, 12)) for a, b in pairs],
        trains=[
            Train(
                "".join(path),
                path,
                pick(6, 0, 15),
                pick(8, None),
                pick(None, 9) if path[2:] else pick(None, None, None, 5),
            )
            for path in (*hops, *longer)
        ],
        shipments=[
            Shipment(f"s{n}", *pick(*permutations(ids, 2)), pick(4, 0.5, 7, 10, 0))
            for n in range(pick(*range(shipments, 0, -1)))
        ],
        congestion_curve=curve and [CurvePoint(*point) for point in curve],
        parameters={
            "congestion_factor": 0 if curve else pick(0.5, 0, 2),
            "congestion_power": pick(2, 1, 0.5, 0),
            "max_detour": pick(None, 2, 1),
            "overload_cost": pick(*prices),
            "underload_cost": pick(*prices),
        },
    )
