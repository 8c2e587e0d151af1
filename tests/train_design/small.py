"""Small train-design instances: written out briefly, or drawn by Hypothesis with tight limits."""

from dataclasses import replace
from itertools import combinations, permutations

from hypothesis import strategies as st

from railga.train_design import Block, CrewSegment, Instance, Link, Yard

PRICES = {
    "train_start_cost": 400,
    "train_distance_cost": 10,
    "car_distance_cost": 1,
    "work_event_cost": 50,
    "missed_car_cost": 5000,
}


#: For each optional rule: the table that it is in, its name, and values for it.
RULES = (
    ("parameters", "max_train_distance", (60, 40, 100, 20)),
    ("parameters", "max_block_detour", (1.5, 1, 2.5)),
    ("parameters", "reversal_cost", (300, 30, 3000)),
    ("yards", "reversal_cost", (None, 0, 700)),
    ("yards", "work_event_cost", (None, 0, 900)),
    ("yards", "terminal_cost", (None, 60, 900)),
    ("blocks", "max_swaps", (None, 0, 2)),
)


def railway(links, blocks, segments=None, **parameters):
    """Yards are letters. `links` maps "AB" to a distance, or to a tuple with limits after it.

    `blocks` lists "AB" or ("AB", cars), each car 1 long and 1 heavy. `segments` lists paths such as "ABC".
    """
    loads = [(block, 10) if isinstance(block, str) else block for block in blocks]
    return Instance(
        yards=[
            Yard(yard, swap_cost=30) for yard in sorted(set("".join([*links, *(ends for ends, _ in loads)])))
        ],
        links=[Link(*ends, *(spec if isinstance(spec, tuple) else [spec])) for ends, spec in links.items()],
        crew_segments=segments and [CrewSegment(path, path[0], path[-1], tuple(path)) for path in segments],
        blocks=[Block(f"b{n}", *ends, cars, cars, cars) for n, (ends, cars) in enumerate(loads)],
        parameters=PRICES | parameters,
    )


@st.composite
def instances(draw, **sizes):
    return small_instance(lambda options: draw(st.sampled_from(options)), **sizes)


def small_instance(choose, yards=5, segments=4, blocks=5, max_trains=(1, 2, 3, None), rules=()):
    """Each of the further `rules` is on or off by chance."""

    def pick(*options):
        return choose(options)

    ids = "ABCDEFGH"[: pick(*range(3, yards + 1))]
    pairs = {(pick(*ids[:n]), ids[n]) for n in range(1, len(ids))}
    pairs |= {pick(*combinations(ids, 2)) for _ in range(pick(0, 1, 2))}
    ends = list(permutations(ids, 2))
    plain = Instance(
        yards=[Yard(yard, pick(30, 0, 500)) for yard in ids],
        links=[
            Link(a, b, pick(20, 10, 30, 70.5), pick(None, 6, 10), pick(None, 9), pick(*max_trains))
            for a, b in sorted(pairs)
        ],
        crew_segments=[CrewSegment(f"s{n}", *pick(*ends)) for n in range(pick(*range(segments, 0, -1)))],
        blocks=[
            Block(f"b{n}", *pick(*ends), pick(5, 1, 20.5), pick(3, 1, 5, 7), pick(4, 1, 5))
            for n in range(pick(*range(blocks, 0, -1)))
        ],
        parameters={
            "train_start_cost": pick(400, 0, 50),
            "train_distance_cost": pick(10, 1),
            "car_distance_cost": pick(0.75, 0, 5),
            "work_event_cost": pick(350, 0, 20),
            "missed_car_cost": pick(5000, 5000, 300),
            "crew_imbalance_cost": pick(600, 0),
            "train_imbalance_cost": pick(1000, 0),
            "max_blocks_per_train": pick(2, 1, 3, None),
            "max_swaps_per_block": pick(1, 0, 2, None),
            "max_work_events_per_train": pick(1, 0, 2, None),
            "block_limit_scope": pick("link", "train"),
        },
    )
    tables, parameters = plain.tables(), vars(plain.parameters).copy()
    for table, name, values in (rule for rule in rules if pick(True, False)):
        if table == "parameters":
            parameters[name] = pick(*values)
        else:
            tables[table] = [replace(row, **{name: pick(*values)}) for row in tables[table]]
    return Instance(**tables, parameters=parameters)
