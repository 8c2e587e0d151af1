"""The competition's folder and solution file, against a scorer of their own."""

import json
import pickle
from itertools import pairwise

import pytest

import railga
from railga.blocking import Block, Plan, Routing
from railga.blocking.ras2026 import reference, track, writing
from railga.files.writing import ensure_layout
from tests.blocking.competition import SETTINGS, borderline_tables, random_tables, stress, write_folder, yard
from tests.conftest import example, run

#: Three yards in a row, with a plain node between the first two.
LINE = {
    "node": [yard(1), yard(2, "NS"), yard(3, "BRC"), (9, "micro", *[""] * 8)],
    "link": [
        (number, *ends, length, 5000, "")
        for number, (ends, length) in enumerate(
            [((1, 9), 250), ((9, 1), 250), ((9, 2), 250), ((2, 9), 250), ((2, 3), 99)], 1
        )
    ],
    "demand": [(1, 1, 2, 700, "Intermodal"), (2, 2, 3, 350, "Coal"), (3, 1, 3, 1049, "Automobile")],
}


def solution(folder, **parameters):
    result = railga.solve(railga.read(folder, parameters=parameters), iterations=3000)
    railga.write(pickle.loads(pickle.dumps(result)), folder / "solution.json", layout="ras2026")
    return result, json.loads((folder / "solution.json").read_text())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_a_solution_scores_what_railga_says_and_is_read_back(seed, tmp_path):
    result, written = solution(
        write_folder(tmp_path, **random_tables(seed)), demand_multiplier=(0.5, 1, 2)[seed % 3]
    )
    assert stress(written) == pytest.approx(result.objective.total)
    again = railga.read_plan(tmp_path / "solution.json", instance=result.instance)
    assert (again.blocks, railga.check(result.instance, again).objective) == (
        result.plan.blocks,
        result.objective,
    )


def test_chains_are_folded_and_sizes_change_just_after_500_miles(tmp_path):
    result, written = solution(write_folder(tmp_path, **LINE))
    limits = [(k.distance, k.max_cars, k.max_cars_both_ways) for k in result.instance.links]
    assert limits == [(500, 5000, None), (99, None, 5000)]
    assert [bool(routing.via) for routing in result.plan.shipments] == [True, True, False]
    route = written["outputs"]["3 Block Route"][0]
    assert (route["physical_path_nodes"], route["physical_path_links"]) == ("1 -> 9 -> 2", "1 -> 3")
    assert stress(written) == result.objective.total == 2 * 2500 + 700 * 600 + 350 * 99 + 5 * 1049 * 599


@pytest.mark.parametrize(
    ("matrix", "served"),
    [
        ([(1, 2, 500.2), (2, 3, 0), (1, 3, "nan")], [False, True, False]),
        ([(1, 2, 380), (2, 3, 100), (1, 3, 480), (2, 1, 1), (1, 9, 3)], [False, False, True]),
    ],
)
def test_the_matrix_gives_the_reference_distances(matrix, served, tmp_path):
    result, written = solution(write_folder(tmp_path, **LINE, od_distance_matrix=matrix))
    assert [bool(routing.via) for routing in result.plan.shipments] == served
    assert stress(written, matrix) == pytest.approx(result.objective.total)


@pytest.mark.parametrize("seed", range(36))
def test_a_solution_is_valid_at_the_very_limits_of_sizes_and_detours(seed, tmp_path, monkeypatch):
    """Every other time, the matrix is taken to be too large for a table."""
    monkeypatch.setattr(reference, "MOST_LISTED", seed % 2 * 100)
    tables = borderline_tables(seed)
    result, written = solution(
        write_folder(tmp_path, **tables), demand_multiplier=(0.5, 1, 1, 2)[seed // 6 % 4]
    )
    assert stress(written, tables["od_distance_matrix"]) == pytest.approx(result.objective.total, rel=1e-9)
    again = railga.check(
        result.instance, railga.read_plan(tmp_path / "solution.json", instance=result.instance)
    )
    assert again.feasible and again.objective == result.objective


def two_ways(shortest, other, cars):
    """From yard 1 to yard 2 and back, by some lengths of track with little room, or by others with plenty."""
    nodes, links = [yard(1), yard(2)], []
    for lengths, capacity in ((shortest, 100 if other else 9000), (other, 9000)):
        inner = range(len(nodes) + 1, len(nodes) + len(lengths))
        nodes += [(n, "micro", *[""] * 8) for n in inner]
        for ends, length in zip(pairwise((1, *inner, 2)), lengths, strict=False):
            links.append((len(links) + 1, *ends, length, capacity, ""))
    return {"node": nodes, "link": links, "demand": [(1, 1, 2, cars, "Coal"), (2, 2, 1, cars, "Coal")]}


@pytest.mark.parametrize("most_listed", [0, 100])
def test_the_least_difference_in_the_matrix_decides_a_detour_in_its_own_direction(
    most_listed, tmp_path, monkeypatch
):
    monkeypatch.setattr(reference, "MOST_LISTED", most_listed)
    # Without a demand of its own, the block is that of cars for a third yard.
    tables = two_ways([200], [130, 130.001], 800)
    tables["node"] = [yard(1, tracks=1), *tables["node"][1:], yard(7), yard(8)]
    tables["link"] += [(7, 2, 7, 200, 9000, ""), (8, 2, 8, 200, 9000, "")]
    tables["demand"] = [(1, 1, 7, 800, "Coal"), (2, 1, 8, 800, "Coal")]
    result, written = solution(write_folder(tmp_path, **tables, od_distance_matrix=[(1, 2, 200.001)]))
    assert [routing.via for routing in result.plan.shipments] == [("1", "2", "7"), ("1", "2", "8")]
    matrix = [(1, 2, 199.999), (2, 1, 200.001)]
    with pytest.raises(AssertionError):
        stress(written, matrix)
    shorter, written = solution(write_folder(tmp_path, **tables, od_distance_matrix=matrix))
    assert stress(written, matrix) == pytest.approx(shorter.objective.total)
    assert [each.rule for each in railga.check(shorter.instance, result.plan).violations] == [
        "max_block_detour"
    ]


@pytest.mark.parametrize(
    ("lengths", "cars", "sizes", "is_served"),
    [
        ([100.4, 200.3, 199.3], 800, {}, False),
        ([100.4, 200.3, 199.3], 1050, {}, True),
        ([100.4, 200.3, 199.2], 800, {}, True),
        ([100.25, 200.5, 199.25], 800, {}, True),
        ([500.0000005], 800, {}, False),
        ([10.1, 64.1, 25.8], 400, {}, False),
        ([10.1, 64.1, 25.8], 800, {"min_block_vol_short(<100mi)": 900}, False),
    ],
)
def test_where_a_sum_may_fall_on_either_side_of_a_limit_a_block_keeps_both_sizes(
    lengths, cars, sizes, is_served, tmp_path
):
    result, written = solution(write_folder(tmp_path, **two_ways(lengths, [], cars)), **sizes)
    assert [bool(routing.via) for routing in result.plan.shipments] == [is_served] * 2
    assert stress(written) == pytest.approx(result.objective.total)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_only_whole_cars_are_served_though_a_file_with_parts_of_one_is_valid(method, tmp_path):
    # The two of grain would just fill a block with their halves.
    demands = [
        (1, 1, 2, 1401, "Coal"),
        (2, 2, 3, 349, "Grain"),
        (3, 2, 3, 351, "Grain"),
        (4, 1, 2, 1, "Coal"),
    ]
    instance = railga.read(
        write_folder(tmp_path, **LINE | {"demand": demands}), parameters={"demand_multiplier": 0.5}
    )
    every_car = Plan(
        tuple(Routing(s.id, (s.origin, s.destination)) for s in instance.shipments),
        (
            Block("1", "2", traffic_class="Coal", path=("1", "2")),
            Block("2", "3", traffic_class="Grain", path=("2", "3")),
        ),
    )
    verdict = railga.check(instance, every_car)
    assert verdict.feasible and railga.bound(instance).value <= verdict.objective.total
    for start in (None, every_car):
        result = railga.solve(instance, method=method, iterations=500, start=start)
        assert [(r.cars, bool(r.via)) for r in result.plan.shipments] == [(700, True), *[(None, False)] * 3]
        assert "only whole cars" in result.plan.shipments[0].reason
        assert (result.bound or 0) <= verdict.objective.total + 1e-6
        railga.write(result, tmp_path / "solution.json", layout="ras2026")
        assert stress(json.loads((tmp_path / "solution.json").read_text())) == result.objective.total


def test_past_a_limit_parallel_rows_are_left_out_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(track, "MOST_PARALLEL", 0)
    with pytest.warns(railga.InputWarning, match="rows run beside another"):
        result, written = solution(write_folder(tmp_path, **random_tables(1)))
    assert stress(written) == pytest.approx(result.objective.total)


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"link": [(1, 1, 7, 5, 5, "")]}, r"link.csv, row 2, column 'to_node_id': '7' is not a node_id"),
        ({"link": [(1, 1, 2, "far", 5, "")]}, r"link.csv, row 2, column 'length': 'far' is not a number"),
        ({"link": [(1, 1, 2, -5, 5, "")]}, "'-5' is less than 0"),
        ({"link": LINE["link"][:4]}, r"demand.csv, row 3, column 'dest_yard_id': 3 cannot be reached from 2"),
        ({"node": [*LINE["node"], yard(2)]}, r"node.csv, row 6, column 'node_id': '2' is already in row 3"),
        ({"demand": [(1, 1, 2, 5, "Timber")]}, r"demand.csv, row 2, column 'block_type': 'Timber' is not"),
        (
            {"setting": list(SETTINGS.items())[1:]},
            r"setting.csv: for min_block_vol_short\(<100mi\): a value is needed",
        ),
        (
            {"od_distance_matrix": [(1, 2, "1,5")]},
            r"row 2, column 'min_distance_mile': '1,5' is not a number",
        ),
    ],
)
def test_a_fault_in_the_folder_is_located(tables, fault, tmp_path):
    with pytest.raises(railga.InputError, match=fault):
        railga.read(write_folder(tmp_path, **LINE | tables))


@pytest.mark.parametrize(
    ("table", "cells", "fault"),
    [
        ("2 Blocking Sequence", {"blocking_sequence": "1 -> 2"}, "carries both Coal and Intermodal"),
        (
            "2 Blocking Sequence",
            {"blocking_sequence": "2 -> 1"},
            "row 1, column 'blocking_sequence': '2 -> 1' has a gap",
        ),
        ("2 Blocking Sequence", {"blocking_sequence": "1, 2"}, "is not a list of ids"),
        ("2 Blocking Sequence", {"blocking_sequence": "7"}, "holds 7, which is no block_id"),
        ("2 Blocking Sequence", {"commodity_type": "Coal"}, "is no demand of the type 'Coal'"),
        ("3 Block Route", {"physical_path_links": "1 -> 5"}, "does not follow its nodes"),
        ("3 Block Route", {"physical_path_nodes": "1 -> 2"}, "does not follow its nodes"),
        ("1 Block Design", {"to_yard_id": None}, "row 1, column 'to_yard_id': a value is needed"),
    ],
)
def test_a_fault_in_a_solution_is_located(table, cells, fault, tmp_path):
    result, written = solution(write_folder(tmp_path, **LINE))
    written["outputs"][table][0] |= cells
    (tmp_path / "solution.json").write_text(json.dumps(written))
    with pytest.raises(railga.InputError, match=fault):
        railga.read_plan(tmp_path / "solution.json", instance=result.instance)


def test_the_commands_solve_and_check_at_a_multiplier(tmp_path):
    folder, target = write_folder(tmp_path / "folder", **LINE), tmp_path / "solution.json"
    twice = "--set", "demand_multiplier=2"
    assert (
        run("solve", folder, *twice, "--iterations", 500, "--layout", "ras2026", "-o", target).returncode == 0
    )
    written = json.loads(target.read_text())
    assert json.loads(run("check", folder, target, *twice, "--json").stdout)["objective"]["total"] == stress(
        written
    )
    assert "add --set demand_multiplier=2" in run("check", folder, target).stderr
    written["outputs"]["2 Blocking Sequence"][0]["volume"] = 699
    target.write_text(json.dumps(written))
    broken = run("check", folder, target, *twice)
    assert (broken.returncode, "the least is 700" in broken.stdout) == (1, True)


@pytest.mark.parametrize(
    ("problem", "layout", "name", "fault"),
    [
        ("blocking", "ras2026", "plan.json", "needs the competition's own files"),
        ("blocking", "ras2026", "plan.xlsx", "ends in .json"),
        ("blocking", "ras2025", "plan.json", "did you mean 'ras2026'"),
        ("corridor", "ras2026", "plan.json", "is not a layout for corridor"),
    ],
)
def test_a_layout_that_does_not_fit_is_refused(problem, layout, name, fault, tmp_path):
    with pytest.raises(railga.InputError, match=fault):
        railga.write(railga.solve(example(problem), iterations=0), tmp_path / name, layout=layout)


def test_a_file_that_is_not_read_is_named_and_a_solution_starts_other_demand(tmp_path):
    result, _ = solution(write_folder(tmp_path, **LINE))
    (tmp_path / "od_distance.csv").write_text("from_yard_id")
    with pytest.warns(railga.InputWarning, match="od_distance.csv: is not one of"):
        busier = railga.read(tmp_path, parameters={"demand_multiplier": 2})
    with pytest.warns(railga.InputWarning, match="is for a demand_multiplier of 1"):
        start = railga.read_plan(tmp_path / "solution.json", instance=busier)
    assert (
        railga.solve(busier, start=start, iterations=500).objective.unserved == 0 < result.objective.unserved
    )


def test_the_matrix_may_have_semicolons_and_blank_rows(tmp_path):
    (write_folder(tmp_path, **LINE) / "od_distance_matrix.csv").write_text(
        "from_yard_id;to_yard_id;min_distance_mile\n;;\n \n1.0;2;501\n"
    )
    assert [row.distance for row in railga.read(tmp_path).block_distances] == [501]


def test_the_network_s_part_of_the_file_is_made_before_the_search_and_so_within_its_time(
    tmp_path, monkeypatch
):
    instance, target = railga.read(write_folder(tmp_path, **LINE)), tmp_path / "solution.json"
    ensure_layout("ras2026", instance, target)
    monkeypatch.delattr(writing, "_records")
    railga.write(railga.solve(instance, iterations=0), target, layout="ras2026")
    assert len(json.loads(target.read_text())["inputs"]["links"]) == len(LINE["link"])
