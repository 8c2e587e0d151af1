"""The competition's folder and solution file, against a scorer of their own."""

import json
import pickle

import pytest

import railga
from railga.blocking.ras2026 import files, track, writing
from railga.files.writing import ensure_layout
from tests.blocking.competition import SETTINGS, random_tables, stress, write_folder, yard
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
    assert stress(written, [row for row in matrix if row[2] not in (0, "nan")]) == pytest.approx(
        result.objective.total
    )


def test_past_a_limit_parallel_rows_are_left_out_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(track, "MOST_PARALLEL", 0)
    with pytest.warns(railga.InputWarning, match="rows run beside another"):
        result, written = solution(write_folder(tmp_path, **random_tables(1)))
    assert stress(written) == pytest.approx(result.objective.total)


def test_the_short_cut_for_plain_files_reads_what_the_full_reader_does(tmp_path, monkeypatch):
    folder = write_folder(tmp_path, **random_tables(2))
    quick = railga.read(folder)
    monkeypatch.setattr(files, "read_plain_csv", lambda *_: None)
    slow = railga.read(folder)
    assert (quick, quick._source) == (slow, slow._source)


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
