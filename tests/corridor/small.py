"""Small corridor instances: two loops worked by hand, and random ones with every rule in play."""

from hypothesis import strategies as st

from railga.corridor import Flow, Instance, Loop


def two_loops(capacities=(10, 10), flows=(), **parameters):
    return Instance(
        loops=[Loop("K1", 10, 20, *capacities), Loop("K2", 30, 25)],
        flows=flows or [Flow("a", 6, 100, 1), Flow("b", 7, 80, 3), Flow("c", 4, 200, 2)],
        parameters={"unit_cost": 2} | parameters,
    )


@st.composite
def instances(draw, **sizes):
    return small_instance(lambda options: draw(st.sampled_from(options)), **sizes)


def small_instance(choose, loops=3, flows=6):
    def pick(*options):
        return choose(options)

    volumes = pick((3, 5, 8, 12, 0), (2.5, 4.1, 7.35, 9), (2**0.5, 3**1.5, 7.1, 10 / 3))
    traffic = [
        Flow(f"f{n}", pick(*volumes), pick(10, 0, 30, 11), pick(1, 0.5, 1.5, 0, 1.1))
        for n in range(pick(*range(flows, -1, -1)))
    ]
    total = sum(flow.volume for flow in traffic)

    def capacity():
        return pick(total * 0.5, round(total * 0.3), total * 0.7, round(total * 0.55), None, 0)

    return Instance(
        loops=[
            Loop(f"K{n}", pick(5, 8, 0), pick(8, 2.5), capacity(), capacity())
            for n in range(pick(*range(loops, 0, -1)))
        ],
        flows=traffic,
        parameters={
            "unit_cost": pick(1, 0, 2),
            "serve_all": pick(False, False, True),
            "tariff_distance": pick("travelled", "shortest"),
        },
    )
