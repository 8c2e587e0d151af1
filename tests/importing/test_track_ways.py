"""The ways over a map's track, what they carry over to links, and the doubts that the account raises."""

import heapq
import itertools
import random

import pytest

from tests.importing.files import HEAD, collection, faults, imported, line, links

RECIPE = '[yards]\nfile = "yards.csv"\n[track]\nfile = "map.geojson"\n'
NODES = 'columns = { from = "a", to = "b", distance = "km" }\n'
TIMETABLE = 'problem = "timetable"\n[parameters]\nspeed = 50\n'
DESIGN = """problem = "train-design"
[parameters]
train_start_cost = 1
train_distance_cost = 1
work_event_cost = 1
car_distance_cost = 1
missed_car_cost = 1
"""


def yards(**places):
    return "id,lon,lat\n" + "".join(f"{name},{lon},{lat}\n" for name, (lon, lat) in places.items())


def parts(*lines, **properties):
    return line(**properties) | {"geometry": {"type": "MultiLineString", "coordinates": lines}}


def run(folder, features, sites, keys="", head=HEAD):
    return imported(folder, RECIPE + keys, head, map_geojson=collection(*features), yards_csv=sites)


def note(found, words):
    (text,) = (text for text in found.account.notes if words in text)
    return text


ROW = yards(A=(0, 0), B=(0.1, 0), C=(0.3, 0), D=(0.4, 0))


@pytest.mark.parametrize("seed", range(8))
def test_parts_may_come_in_any_order_and_direction(tmp_path, seed):
    rng = random.Random(seed)
    pieces = [[[x / 10, 0], [(x + 1) / 10, 0]][:: rng.choice([1, -1])] for x in rng.sample(range(3), 3)]
    last = line(*[[0.3, 0], [0.4, 0]][:: rng.choice([1, -1])], a=2, b=3, km=12)
    found = run(tmp_path, [parts(*pieces, a=1, b=2, km=36), last], ROW, NODES)
    assert links(found.instance) == pytest.approx({("A", "B"): 12, ("B", "C"): 24, ("C", "D"): 12})
    assert all("turned" in text for text in found.account.notes)


def test_a_branch_among_the_parts_is_named_and_takes_no_share(tmp_path):
    feature = parts([[0.1, 0], [0.1, 0.02]], [[0.1, 0], [0, 0]], [[0.1, 0], [0.4, 0]], a=1, b=2, km=48)
    found = run(tmp_path, [feature], ROW, NODES)
    assert links(found.instance) == pytest.approx({("A", "B"): 12, ("B", "C"): 24, ("C", "D"): 12})
    assert "row 1 from 1 to 2 (2.2 km)" in note(found, "branch off")


def test_a_line_drawn_backwards_is_turned(tmp_path):
    features = [line([0.3, 0], [0, 0], a=1, b=2, km=36), line([0.3, 0], [0.4, 0], a=2, b=3, km=12)]
    found = run(tmp_path, features, ROW, NODES)
    assert sum(links(found.instance).values()) == pytest.approx(48)
    assert found.account.notes == [
        "lines drawn against their from and to, and turned: 1, such as row 1 from 1 to 2"
    ]


def test_a_lone_line_is_turned_by_a_yard_at_its_node(tmp_path):
    found = run(
        tmp_path, [line([0.4, 0], [0, 0], a=1, b=2, km=48)], "id,node,lon,lat\nA,1,0,0\nB,,0.1,0", NODES
    )
    assert links(found.instance) == pytest.approx({("A", "B"): 12}, abs=0.001)


def test_lines_and_yards_far_from_their_node_are_named(tmp_path):
    features = [
        line([0, 0], [0.1, 0], a=1, b=2, km=11),
        line([0.1, 0], [0.1, 0.1], a=2, b=4, km=11),
        line([0.3, 0], [0.4, 0], a=2, b=3, km=11),
    ]
    found = run(tmp_path, features, "id,node,lon,lat\nA,1,0,0\nB,3,0.4,0.2", NODES)
    assert "1, such as row 3 from 2 to 3 (22.3 km)" in note(found, "end far from their node")
    assert "B (22 km)" in note(found, "km from their node on the track")


@pytest.mark.parametrize("unit", [1, 1000, 1 / 1.609344])
def test_a_missing_length_is_measured_in_the_unit_of_the_others_and_a_wrong_one_named(tmp_path, unit):
    lengths = [11 * unit, None, 110 * unit, 11 * unit]
    features = [line([n / 10, 0], [(n + 1) / 10, 0], distance=far) for n, far in enumerate(lengths)]
    found = run(tmp_path, features, ROW)
    assert links(found.instance)["B", "C"] == pytest.approx(121.132 * unit, rel=1e-5)
    assert "1, such as row 2" in note(found, "without a distance")
    assert "1, such as row 3" in note(found, "far from their drawn length")


SIDES = yards(W=(10, 50), N=(10.28, 50.0003), S=(10.32, 49.9997), E=(10.6, 50))
MAIN = line([10, 50], [10.3, 50], [10.6, 50])


@pytest.mark.parametrize("keys", ["", "tolerance = 50\nprune = 0.01"])
@pytest.mark.parametrize("inner", [[10.3], [10.05, 10.29, 10.5]])
def test_a_yard_lies_on_both_tracks_of_a_route(tmp_path, keys, inner):
    second = line([10, 50], *([lon, 50.00004] for lon in [10.001, *inner, 10.599]), [10.6, 50])
    found = run(tmp_path, [MAIN, second], SIDES, keys)
    assert links(found.instance) == pytest.approx(
        {("N", "W"): 20.07, ("N", "S"): 2.87, ("E", "S"): 20.07}, abs=0.01
    )
    assert found.account.notes == []


@pytest.mark.parametrize("rest", [[[10.5, 50.2]], [[10.5, 50.2], [10.6, 50]]])
def test_lines_that_run_side_by_side_and_part_stay_apart_and_the_long_way_is_named(tmp_path, rest):
    branch = line([10, 50], [10.001, 50.00004], [10.3, 50.00004], [10.4, 50.00004], *rest)
    found = run(tmp_path, [MAIN, branch], SIDES, "tolerance = 50")
    assert ("N", "S") not in links(found.instance)
    assert "such as N to S (43.0 km for 2.9)" in note(found, "times their straight line")


def test_a_yard_under_a_flyover_joins_nothing(tmp_path):
    features = [line([0, 0], [0.2, 0]), line([0.1, -0.1], [0.1, 0.1], [0.2, 0]), line([0.1, -0.1], [0, 0])]
    found = run(tmp_path, features, yards(A=(0.1002, 0.0001), B=(0.1, 0.02)), "tolerance = 50")
    assert links(found.instance)["A", "B"] > 30


def test_a_long_way_is_named_without_any_geometry(tmp_path):
    found = imported(
        tmp_path,
        RECIPE.replace("map.geojson", "lines.csv"),
        lines_csv="from,to,distance\n1,2,7\n2,3,7\n3,4,70",
        yards_csv="id,node,lon,lat\nA,1,0,0\nB,2,0.1,0\nC,3,0.2,0\nD,4,0.3,0",
    )
    assert "C to D (112.7 km for 11.1)" in note(found, "times their straight line")


CROSS = yards(W=(0, 0), E=(0.2, 0), N=(0.1, 0.1), S=(0.1, -0.1))
ACROSS = line([0, 0], [0.1, 0], [0.2, 0])


def test_flat_crossings_are_counted_and_may_forbid_turning(tmp_path):
    features = [ACROSS, line([0.1, 0.1], [0.1, 0], [0.1, -0.1])]
    found = run(tmp_path, features, CROSS)
    assert len(found.instance.links) == 6
    assert "can turn: 1, such as (lon 0.10000, lat 0.00000)" in note(found, "turn_at_crossings = false")
    found = run(tmp_path, features, CROSS, "turn_at_crossings = false")
    assert set(links(found.instance)) == {("E", "W"), ("N", "S")} and note(found, "cannot turn: 1")
    found = run(tmp_path, features, CROSS + "X,0.1,0", "turn_at_crossings = false")
    assert set(links(found.instance)) == {(yard, "X") for yard in "ENSW"}


@pytest.mark.parametrize(
    "others",
    [
        [line([0.1, 0.1], [0.1, 0]), line([0.1, 0], [0.1, -0.1])],
        [line([0.1, 0.1], [0.1, 0], [0.2, 0.1])],
        [line([0.1, 0.1], [0.1, 0], [0.2, 0], [0.1, -0.1])],
    ],
)
def test_lines_that_end_touch_or_merge_are_no_crossing(tmp_path, others):
    found = run(tmp_path, [ACROSS, *others], yards(W=(0, 0), N=(0.1, 0.1)), "turn_at_crossings = false")
    assert links(found.instance)["N", "W"] == pytest.approx(22.19, abs=0.01) and not found.account.notes


def test_lines_meet_across_the_date_line(tmp_path):
    feature = parts([[179, 65], [180, 65]], [[-180, 65], [-179, 65]], distance=100)
    found = run(tmp_path, [feature], yards(A=(179, 65), B=(-179.5, 65)))
    assert links(found.instance)["A", "B"] == pytest.approx(75, abs=0.01)


@pytest.mark.filterwarnings("ignore:.*until derive timetable")
def test_links_take_the_tightest_limit_and_the_sum_of_the_minutes(tmp_path):
    features = [
        line([0, 0], [0.2, 0], max_length=600, t=4, hours=0.5, headway=5),
        line([0.2, 0], [0.3, 0], max_length=500, t=None, hours=0.11, headway=8),
        line([0.3, 0], [0.4, 0], max_length=None, t=7, hours=None, headway=None),
    ]
    keys = """columns = { max_trains = "t", minutes = "hours", headway = "headway" }
scale = { minutes = 60, max_length = 2 }
fill = { max_trains = 6, max_weight = 900 }"""
    found = run(tmp_path, features, ROW.replace("C,0.3,0", "C,0.2999,0.001"), keys, DESIGN)
    rows = found.instance.links
    assert [(row.max_length, row.max_weight, row.max_trains) for row in rows] == [
        (1200, 900, 4),
        (1000, 900, 4),
        (None, 900, 7),
    ]
    assert [(own.get("minutes"), own.get("headway")) for own in (dict(row.extra) for row in rows)] == [
        ("15", "5"),
        ("22", "8"),
        (None, None),
    ]
    assert note(found, "links without minutes").endswith("1, such as C to D")


def test_equally_short_lines_and_those_of_no_length_count_too(tmp_path):
    rows = "1,2,5,4.4,\n2,1,5,6.4,3\n1,2,6,90,60\n2,3,0,2,9\n3,4,5,1.4,\n4,5,1,1,"
    found = imported(
        tmp_path,
        RECIPE.replace("map.geojson", "lines.csv"),
        TIMETABLE,
        lines_csv=f"from,to,distance,minutes,headway\n{rows}",
        yards_csv="id,node\nA,1\nB,4\nC,5",
    )
    assert [(row.distance, row.minutes, row.headway) for row in found.instance.links] == [
        (10, 10, 9),
        (1, 1, None),
    ]


def test_yards_close_together_keep_their_line_s_limit(tmp_path):
    found = run(tmp_path, [line([0, 0], [0.4, 0], max_cars=7)], yards(A=(0.2, 0), B=(0.2001, 0)))
    assert found.instance.links[0].max_cars == 7


def test_a_wrong_limit_is_located(tmp_path):
    features = collection(line([0, 0], [0.4, 0], max_cars="many"))
    (found,) = faults(tmp_path, RECIPE, map_geojson=features, yards_csv=ROW)
    assert found.startswith("map.geojson, row 1, column 'max_cars': 'many'")


def _neighbours(arcs, source, is_yard):
    """By Dijkstra, with each one's distance and the tightest limit on any shortest way."""
    queue, best = [(0, False, 999, source)], {}
    while queue:
        far, is_direct, limit, node = heapq.heappop(queue)
        if node not in best:
            best[node] = far, is_direct or node == source, limit
            goes_on = node == source or (is_direct and node not in is_yard)
            for to, length, own in arcs[node]:
                heapq.heappush(queue, (far + length, goes_on, min(limit, own), to))
    return {
        node: (far, limit) for node, (far, is_direct, limit) in best.items() if is_direct and node in is_yard
    }


@pytest.mark.parametrize("header", ["max_cars", "unread"])
def test_a_map_with_many_yards_keeps_every_link_and_limit(tmp_path, header):
    rng, side = random.Random(1), 30
    arcs, features = {node: [] for node in itertools.product(range(side), repeat=2)}, []
    for a in arcs:
        for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)):
            if b in arcs and rng.random() < 0.8:
                length, limit = rng.randint(1, 3), rng.randint(1, 99)
                arcs[a].append((b, length, limit))
                arcs[b].append((a, length, limit))
                features.append(line(a, b, distance=length, **{header: limit}))
    sites = {
        node: f"Y{n:03}" for n, node in enumerate(rng.sample([node for node in arcs if arcs[node]], 160))
    }
    found = run(tmp_path, features, yards(**{name: node for node, name in sites.items()})).instance.links
    assert {(row.origin, row.destination): (row.distance, row.max_cars) for row in found} == {
        (sites[a], sites[b]): (far, limit if header == "max_cars" else None)
        for a in sites
        for b, (far, limit) in _neighbours(arcs, a, sites).items()
        if sites[a] < sites[b]
    }
    for row in found:
        points = [tuple(map(int, text.split())) for text in dict(row.extra)["geometry"][12:-1].split(",")]
        assert (sites[points[0]], sites[points[-1]]) == (row.origin, row.destination)
        assert sum(abs(x - u) + abs(y - v) for (x, y), (u, v) in itertools.pairwise(points)) <= row.distance


@pytest.mark.parametrize("keys", [NODES, 'columns = { distance = "km" }\n'])
def test_two_tracks_in_one_feature_are_as_long_as_one(tmp_path, keys):
    both = parts([[0, 0], [0.3, 0]], [[0.3, 0], [0.29, 0.00004], [0.01, 0.00004], [0, 0]], a=1, b=2, km=36)
    found = run(tmp_path, [both, line([0.3, 0], [0.4, 0], a=2, b=3, km=12)], ROW, keys)
    expected = {("A", "B"): 12, ("B", "C"): 24, ("C", "D"): 12}
    assert links(found.instance) == pytest.approx(expected, rel=1e-4)
    assert "row 1" in note(found, "side by side")


@pytest.mark.parametrize("keys", ["", "turn_at_crossings = false"])
def test_four_lines_that_end_at_a_crossing_join_with_a_note(tmp_path, keys):
    arms = [line([0, 0], [0.1, 0]), line([0.1, 0], [0.2, 0]), line([0.1, 0.1], [0.1, 0])]
    diamond = [*arms, line([0.1, -0.1], [0.1, 0])]
    found = run(tmp_path, diamond, CROSS, keys)
    assert len(found.instance.links) == 6 and "1, such as (lon 0.10000, lat 0.00000)" in note(
        found, "four lines"
    )
    assert not run(tmp_path, diamond, CROSS + "X,0.1,0", keys).account.notes
    junction = [*arms, line([0.1, 0], [0.2, -0.05], [0.1, -0.1])]
    assert "four lines" not in str(run(tmp_path, junction, CROSS, keys).account)
