"""Small folders in the layout of RAS 2026, and a scorer of solution files that knows nothing of railga."""

import csv
import heapq
import math
import random
from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise, permutations

HEADERS = {
    "node": "node_id node_type x_coord y_coord name railroad_id num_tracks handling_capacity handling_cost notes",
    "link": "link_id from_node_id to_node_id length capacity geometry",
    "demand": "demand_id origin_yard_id dest_yard_id volume block_type",
    "setting": "parameter value",
    "od_distance_matrix": "from_yard_id to_yard_id min_distance_mile",
}
SETTINGS = {
    "min_block_vol_short(<100mi)": 350,
    "min_block_vol_med(100-500mi)": 700,
    "min_block_vol_long(>500mi)": 1050,
    "max_circuitous_ratio": 1.3,
    "block_fixed_cost": 2500,
    "transport_cost_coefficient": 1,
    "interchange_cost": 100,
    "stress_penalty_M": 5,
    "demand_multiplier": 1,
}
DIRECT = ("Intermodal", "Automobile")


def write_folder(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, rows in {"setting": SETTINGS.items(), **tables}.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([HEADERS[name].split(), *rows])
    return folder


def yard(number, railroad="UP", tracks=3, capacity=1500):
    return number, "yard", -90, 40, f"Yard {number}", railroad, f"{tracks}.0", capacity, 90, "a, b"


def random_tables(seed):
    """With chains, dead ends, a ring, and rows that are parallel, one-way or unlike their reverse."""
    rng = random.Random(seed)
    nodes = [
        yard(n, rng.choice(("UP", " csxt", "CSX", "BRC", "None")), rng.randint(1, 4)) for n in range(1, 7)
    ]
    links = []

    def join(a, b, length):
        capacity = rng.choice((700_000, 700_000, 2000))
        links.append((len(links) + 1, a, b, length, capacity, "LINESTRING (0 0, 1 1)"))
        for back in rng.choice(([length], [length], [length], [], [length + 1], [length, length + 2])):
            links.append((len(links) + 1, b, a, back, capacity, ""))

    for a, b in [*pairwise(range(1, 7)), (1, 6), (2, 5), (2, 3), (4, 4), (5, None)]:
        inner = range(len(nodes) + 1, len(nodes) + 1 + rng.randint(2 * (a == b), 3))
        nodes += [(n, "micro", "", "", "", "", "", "", "", "") for n in inner]
        for start, end in pairwise((a, *inner, *filter(None, [b]))):
            join(start, end, rng.choice((25, 50, 100, 62.5)))
    kinds = ("Merchandise", "Merchandise", "Merchandise", "Coal", "Grain", *DIRECT)
    demands = [
        (n, *rng.sample(range(1, 7), 2), rng.choice((350, 701, 1400)), rng.choice(kinds)) for n in range(25)
    ]
    return {"node": nodes, "link": links, "demand": demands}


def borderline_tables(seed):
    """Ways of just 100 and 500 miles in tenths, detours of just 1.3 times, and a matrix that is off by a hair."""
    rng = random.Random(seed)
    nodes, links, matrix = [yard(n, tracks=rng.randint(1, 3), capacity=1500.5) for n in range(1, 6)], [], []

    def join(a, b, tenths, capacity):
        cuts = sorted(rng.sample(range(1, tenths), rng.randint(1, 4)))
        inner = range(len(nodes) + 1, len(nodes) + 1 + len(cuts))
        nodes.extend((n, "micro", *[""] * 8) for n in inner)
        for ends, (start, end) in zip(pairwise((a, *inner, b)), pairwise((0, *cuts, tenths)), strict=True):
            links.append((len(links) + 1, *ends, (end - start) / 10, capacity, ""))

    miles = [rng.choice((100, 200, 400, 500)) for _ in range(4)]
    for a, far in enumerate(miles, 1):
        join(a, a + 1, 10 * far, rng.choice((100, 901, 700_000)))
        join(a, a + 1, 13 * far + rng.choice((-1, 0, 0, 1)), 700_000)
    for a, b in permutations(range(1, 6), 2):
        if rng.random() < seed % 3 / 3:
            hair = rng.choice((0, 1e-13, 1e-7, 1e-3, 0.1)) * rng.choice((-1, 1))
            matrix.append((a, b, sum(miles[min(a, b) - 1 : max(a, b) - 1]) + hair))
    demands = [
        (
            n,
            *rng.sample(range(1, 6), 2),
            rng.choice((351, 699, 801, 1401)),
            rng.choice(("Coal", "Coal", *DIRECT)),
        )
        for n in range(12)
    ]
    return {"node": nodes, "link": links, "demand": demands, "od_distance_matrix": matrix}


def shortest_from(origin, links):
    """With the sums that floats give, link by link from the origin."""
    onward, far, queue = defaultdict(list), {}, [(0.0, origin)]
    for link in links:
        onward[link["from_node_id"]].append((link["to_node_id"], link["length"]))
        onward[link["to_node_id"]].append((link["from_node_id"], link["length"]))
    while queue:
        distance, node = heapq.heappop(queue)
        if node not in far:
            far[node] = distance
            for other, length in onward[node]:
                heapq.heappush(queue, (distance + length, other))
    return far


def stress(solution, matrix=(), *, whole=True):
    """Asserts each of the competition's rules, on the instance that the solution file itself holds."""
    given, outputs = solution["inputs"], solution["outputs"]
    settings, nodes = given["settings"], {node["node_id"]: node for node in given["nodes"]}
    links = {link["link_id"]: link for link in given["links"]}
    entries = {(a, b): float(far) for a, b, far in matrix if 0 < float(far) < math.inf}
    shortest = cache(lambda origin: shortest_from(origin, links.values()))
    short, medium, long = (settings[name] for name in list(SETTINGS)[:3])

    def references(a, b):
        """The rules do not say from which end a way is added up, so a block must suit both sums."""
        return [entries[a, b]] if (a, b) in entries else [shortest(a)[b], shortest(b)[a]]

    blocks = {block["block_id"]: block for block in outputs["1 Block Design"]}
    demands = {(row["commodity_id"], row["commodity_type"]): row for row in given["demands"]}
    volumes, handled, served, kinds = Counter(), Counter(), Counter(), defaultdict(set)
    for row in outputs["2 Blocking Sequence"]:
        key, chain = (
            (row["commodity_id"], row["commodity_type"]),
            list(map(int, row["blocking_sequence"].split(" -> "))),
        )
        yards = [demands[key]["origin_yard_id"], *(blocks[block]["to_yard_id"] for block in chain)]
        assert [blocks[block]["from_yard_id"] for block in chain] == yards[:-1]
        assert yards[-1] == demands[key]["dest_yard_id"] and len(set(yards)) == len(yards)
        assert key not in served and (len(chain) == 1 or key[1] not in DIRECT)
        assert 1e-6 < row["volume"] <= demands[key]["volume"] * settings["demand_multiplier"]
        assert isinstance(row["volume"], int) or not whole
        served[key] = row["volume"]
        volumes.update(dict.fromkeys(chain, row["volume"]))
        handled.update(dict.fromkeys(yards[1:-1], row["volume"]))
        for block in chain:
            kinds[block].add(key[1])

    cost, loads, tracks = settings["block_fixed_cost"] * len(blocks), Counter(), Counter()
    assert sorted(route["block_id"] for route in outputs["3 Block Route"]) == sorted(blocks)
    for route in outputs["3 Block Route"]:
        block, volume = blocks[route["block_id"]], volumes[route["block_id"]]
        passed, ids = (
            list(map(int, route[f"physical_path_{part}"].split(" -> "))) for part in ("nodes", "links")
        )
        ends, length = (
            (block["from_yard_id"], block["to_yard_id"]),
            sum(links[link]["length"] for link in ids),
        )
        assert (passed[0], passed[-1]) == ends
        assert [{links[k]["from_node_id"], links[k]["to_node_id"]} for k in ids] == list(
            map(set, pairwise(passed))
        )
        for far in references(*ends):
            assert volume >= (short if far < 100 else medium if far <= 500 else long)
            assert length <= 1.3 * far + 1e-4
        assert block["block_volume"] == volume and (isinstance(block["block_volume"], int) or not whole)
        (kind,) = kinds[route["block_id"]]
        assert (block["block_type"].lower() in ("manifest", "coal", "grain")) == (kind not in DIRECT)
        tracks[ends[0]] += kind not in DIRECT
        for link in ids:
            loads[link] += volume
        owners = {nodes[end].get("railroad_id", "").strip().upper().replace("CSXT", "CSX") for end in ends}
        cost += volume * (
            length + 100 * (len(owners) == 2 and owners <= {"BNSF", "CN", "CSX", "UP", "NS", "CPKC"})
        )
    assert all(load <= links[link]["capacity"] for link, load in loads.items())
    assert all(count <= nodes[node]["num_tracks"] for node, count in tracks.items())
    assert all(cars <= nodes[node]["handling_capacity"] for node, cars in handled.items())
    cost += sum(cars * nodes[node]["handling_cost"] for node, cars in handled.items())
    return cost + 5 * sum(
        (row["volume"] * settings["demand_multiplier"] - served[key])
        * references(row["origin_yard_id"], row["dest_yard_id"])[0]
        for key, row in demands.items()
    )
