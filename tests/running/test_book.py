"""The plan book, as people type it and as railga writes it."""

import openpyxl
import pytest
from hypothesis import given, settings

import railga
from tests.blocking.small import instances_with_rules
from tests.conftest import examples, run
from tests.operating_plan.test_search import with_trains
from tests.running.small import FOLDER, PLAN, RAILWAY, book, changed, rides, solved, train, via
from tests.service_plan.test_search import with_times

pytestmark = pytest.mark.filterwarnings("ignore::railga.InputWarning", "ignore::RuntimeWarning")


def messages(plan, instance=RAILWAY):
    return [violation.message for violation in railga.check(instance, plan).violations]


def test_what_a_book_leaves_out_is_worked_out():
    assert messages(PLAN) == []
    assert train(PLAN, "East").stops == ("PRT", "MIL", "HUB", "OAK", "END")
    assert (train(PLAN, "West").departure, train(PLAN, "West").holds) == (19 * 60, None)
    assert via(PLAN, "fuel") == "PRT HUB QUA"
    assert [(p.cars, p.length, p.weight) for p in PLAN.pieces if p.id == "HUB-END"] == [(30, 1800, 2100)]
    assert railga.check(RAILWAY, PLAN).figures["locomotives"] == 3


def test_volumes_follow_the_traffic(tmp_path):
    busier = changed(RAILWAY, "shipments", "flour", cars=12)
    plan = book(tmp_path, busier)
    assert messages(plan, busier) == []
    assert [p.cars for p in plan.pieces if p.id in ("MIL-HUB", "HUB-END")] == [16, 32]


def test_a_workbook_as_a_planner_lays_it_out(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.title = "Schedule"
    rows = [line.split(",") for line in (FOLDER / "book" / "schedule.csv").read_text().splitlines()[1:]]
    workbook.active.append(["Winter timetable"])
    workbook.active.append(["Train", "Station", "Arr", "Dep", "Days"])
    for name, yard, *times, days in rows:
        workbook.active.append(
            [name or None, yard.upper(), *(int(t) if t else None for t in times), days and "Mo-Su"]
        )
    workbook.active.merge_cells("A3:A6")
    workbook.active.merge_cells("E3:E6")
    blocks = workbook.create_sheet("Block book")
    for line in (FOLDER / "book" / "block_book.csv").read_text().splitlines():
        blocks.append([cell.replace(" > ", ", ") for cell in line.split(",")])
    workbook.save(tmp_path / "book.xlsx")
    assert railga.read_plan(tmp_path / "book.xlsx", instance=RAILWAY) == PLAN


def test_without_carries_a_shipment_takes_the_cheapest_chain_or_is_told_why_not(tmp_path):
    plan = book(
        tmp_path,
        block_book="origin,destination,trains\nPRT,HUB,East\nHUB,END,East\nPRT,END,East\nHUB,QUA,Up\n",
    )
    assert (via(plan, "boxes"), via(plan, "fuel"), via(plan, "stone")) == ("PRT END", "PRT HUB QUA", "")
    assert {r.id: r.reason for r in plan.shipments}["stone"] == "no block leaves QUA"
    strict = RAILWAY.with_parameters(max_reclassifications=0)
    (fuel,) = (r for r in railga.read_plan(tmp_path / "book", instance=strict).shipments if r.id == "fuel")
    assert "within the limits on reclassification" in fuel.reason


def test_carries_come_before_the_cheapest_chain_and_routes_before_both(tmp_path):
    forced = ("PRT,END,East,END\nPRT,HUB,East,QUA", "PRT,END,East,\nPRT,HUB,East,QUA > END")
    assert via(book(tmp_path, block_book=forced), "boxes") == "PRT HUB END"
    assert (
        via(book(tmp_path, block_book=forced, routes="shipment,via\nboxes,Portby > Endmoor\n"), "boxes")
        == "PRT END"
    )
    assert via(book(tmp_path, routes="shipment,via\nboxes,HUB\n"), "boxes") == "PRT HUB END"


def test_blocks_that_carry_each_other_s_cars_in_a_circle_leave_them_unserved(tmp_path):
    plan = book(
        tmp_path, block_book="origin,destination,trains,carries\nPRT,HUB,East,QUA\nHUB,PRT,West,QUA\n"
    )
    assert {r.id: r.reason for r in plan.shipments}["fuel"].endswith("in a circle: PRT > HUB > PRT")


@pytest.mark.parametrize(
    ("shares", "cars"),
    [(("0.25", "0.75"), [35, 105]), (("25", ""), [35, 105]), (("", ""), [104.666667, 35.333333])],
)
def test_rows_of_one_block_are_its_pieces(shares, cars, tmp_path):
    """East holds 7,000 feet, of which 720 are for Hubberton."""
    blocks = "origin,destination,trains,share\nPRT,END,East,{}\n"
    blocks += "PRT,END,Extra,{}\nPRT,HUB,East,\nMIL,HUB,East,\nHUB,QUA,Up,\n"
    schedule = ("Up,", "Extra,PRT,,1200,\n,END,,,\nUp,")
    plan = book(
        tmp_path,
        changed(RAILWAY, "shipments", "boxes", cars=140),
        block_book=blocks.format(*shares),
        schedule=schedule,
    )
    assert [p.cars for p in plan.pieces if p.id.startswith("PRT-END")] == pytest.approx(cars)


def test_a_block_swaps_at_the_first_yard_that_both_trains_list(tmp_path):
    schedule = ("Up,", "Extra,MIL,,1200,\n,HUB,,,\n,END,,,\nUp,")
    head = "origin,destination,trains,swap_at\nPRT,END,East > Extra,"
    assert rides(book(tmp_path, schedule=schedule, block_book=head + "\n"), "PRT-END") == [
        ("East", 0, 1),
        ("Extra", 0, 3),
    ]
    assert rides(book(tmp_path, schedule=schedule, block_book=head + "HUB\n"), "PRT-END") == [
        ("East", 0, 2),
        ("Extra", 1, 3),
    ]


def test_on_a_train_that_calls_twice_a_block_takes_the_shortest_ride_unless_told(tmp_path):
    schedule = ("Up,", "Extra,HUB,,1200,\n,OAK,,,\n,HUB,,,\n,QUA,,,\nUp,")
    head = "origin,destination,trains,board,alight\nPRT,HUB,East,,\nHUB,QUA,Extra,"
    assert rides(book(tmp_path, schedule=schedule, block_book=head + ",\n"), "HUB-QUA") == [("Extra", 2, 3)]
    assert rides(book(tmp_path, schedule=schedule, block_book=head + "1,4\n"), "HUB-QUA") == [("Extra", 0, 3)]


@pytest.mark.parametrize(
    ("old", "new", "holds", "minutes", "breach"),
    [
        (",1620,", ",1650,", None, (120, 120, 135, 135), None),
        ("1100,1200,\n,Endmoor,1620", "1100,1230,\n,Endmoor,1650", (0, 30, 0), None, None),
        ("1100,1200,\n,Endmoor,1620", ",1230,\n,Endmoor,", (0, 30, 0), None, None),
        (",1620,", ",day 2 16:20,", None, (120, 120, 840, 840), None),
        (",1620,", ",1555,", None, (120, 120, 95, 120), "so it is 25 minutes short"),
        (
            "1100,1200,\n,Endmoor,1620",
            "1100,1145,\n,Endmoor,1605",
            (0, -15, 0),
            None,
            "15 minutes too short for its dwell of 60",
        ),
        ("1100,1200,\n,Endmoor,1620", "1100,1410,\n,Endmoor,1830", (0, 130, 0), None, "10 minutes too long"),
        (",0600,daily", ",,daily", None, None, None),
    ],
)
def test_times_are_as_given(old, new, holds, minutes, breach, tmp_path):
    plan = book(tmp_path, schedule=(old, new))
    east = train(plan, "East")
    assert (east.departure, east.holds, east.link_minutes) == (360, holds, minutes)
    assert [breach in message for message in messages(plan)] == [True] * bool(breach)


def test_days_are_those_on_the_first_row(tmp_path):
    plan = book(tmp_path, RAILWAY.with_parameters(min_days=5), schedule=("0200,daily", "2600,Mo-Fr"))
    assert (train(plan, "Down").departure, train(plan, "Down").days) == (120, (2, 3, 4, 5, 6))


def test_all_faults_come_at_once_each_with_its_sheet_row_and_remedy(tmp_path):
    schedule = "train,yard,arrives,leaves,days\n,PRT,,,\nA,Portbee,,0675,\n,END,,,\n"
    schedule += "B,PRT,,0600,T\n,HUB,,,\nC,HUB,,0100,\nD,HUB,,Mon 06:00,\n,OAK,,,\nE,OAK,,,\n,END,,,\n"
    blocks = "origin,destination,trains,carries,share\nPRT,END,A,,\nPRT,HUB,Z,QUA,\n"
    blocks += "PRT,HUB,B,,\nPRT,MIL,,QUA,\nHUB,END,E,,\nOAK,END,E,Nowhere,x\nEND,END,,,\n"
    with pytest.raises(railga.InputError) as caught:
        book(tmp_path, schedule=schedule, block_book=blocks, turns="from,to,locomotives\nE,Q,1\n")
    found = {
        (fault.source.split("/")[-1].split("\\")[-1], fault.row, fault.column)
        for fault in caught.value.faults
    }
    schedule_faults = [(2, "train"), (3, "yard"), (3, "leaves"), (5, "days"), (7, "train"), (8, "leaves")]
    block_faults = [(3, "trains"), (5, "carries"), (6, "trains"), (7, "share"), (8, "destination")]
    assert found == {
        *(("schedule.csv", *fault) for fault in schedule_faults),
        *(("block_book.csv", *fault) for fault in block_faults),
        ("turns.csv", 2, "to"),
    }
    assert all(fault.remedy for fault in caught.value.faults if fault.column != "share")
    assert "did you mean 'Portby'?" in str(caught.value) and "E does not list HUB" in str(caught.value)


def test_a_book_needs_an_instance_of_its_own_problems():
    with pytest.raises(railga.InputError, match="read only with its instance"):
        railga.read_plan(FOLDER / "book")
    with pytest.raises(railga.InputError, match="not for blocking"):
        railga.read_plan(FOLDER / "book", instance=solved("blocking")[0])


def goes_round(instance, plan, path):
    railga.write(plan, path, instance=instance, layout="book")
    again = railga.read_plan(path, instance=instance)
    assert [train.runs for train in again.trains] == [train.runs for train in plan.trains]
    assert [r.via for r in again.shipments] == [r.via for r in plan.shipments]
    blocks = {(p.origin, p.destination, p.traffic_class) for p in plan.pieces}
    if all(r.cars is None for r in plan.shipments) and (
        len(blocks) == len(plan.pieces) or not hasattr(plan, "trips")
    ):
        before, after = (railga.check(instance, each) for each in (plan, again))
        assert after.feasible
        assert after.objective.as_dict() == pytest.approx(before.objective.as_dict())


@pytest.mark.parametrize("ending", [".xlsx", ".ods", ""])
@pytest.mark.parametrize("problem", ["operating-plan", "service-plan"])
def test_a_written_book_reads_back_as_its_plan(problem, ending, tmp_path):
    goes_round(*solved(problem, 1, True, 3000), tmp_path / f"book{ending}")


@settings(max_examples=examples(60))
@given(instances_with_rules(yards=5, shipments=7, unserved=[200, 30]))
def test_so_does_that_of_any_small_railway(tmp_path_factory, base):
    for instance in (operating := with_trains(base), with_times(operating)):
        goes_round(
            instance, railga.solve(instance, iterations=600).plan, tmp_path_factory.mktemp("book") / "book"
        )


def test_a_book_replaces_a_plan_s_folder_but_no_typed_book(tmp_path):
    common = "solve", FOLDER / "railway", "--iterations", 0, "-o"
    assert (
        run(*common, tmp_path / "plan").returncode
        == run(*common, tmp_path / "plan", "--layout", "book").returncode
        == 0
    )
    assert not (tmp_path / "plan" / "train_stops.csv").exists()
    assert run("check", FOLDER / "railway", tmp_path / "plan").returncode == 0
    book(tmp_path)
    assert "railga did not write" in run(*common, tmp_path / "book", "--layout", "book").stderr
    assert "a workbook or a folder" in run(*common, tmp_path / "plan.json", "--layout", "book").stderr


def test_other_ways_to_type_a_cell(tmp_path):
    assert book(tmp_path, schedule=("0440", "04:40 +1")) == PLAN
    assert (
        rides(
            book(tmp_path, block_book='origin,destination,trains,share\nPRT,QUA,"East, Up",100%\n'), "PRT-QUA"
        )[1][0]
        == "Up"
    )
    with pytest.raises(railga.InputError, match="'0675' is not a time; write 06:30 or 0630"):
        book(tmp_path, schedule=("0440", "0675"))
    with pytest.warns(railga.InputWarning, match="row 2: the train begins here, so arrives has no effect"):
        book(tmp_path, schedule=(",,0600", ",0530,0600"))


def test_a_block_without_trains_is_missed(tmp_path):
    plan = book(tmp_path, block_book=("PRT,END,East,END\nPRT,HUB,East,QUA", "PRT,END,,"))
    assert (via(plan, "boxes"), [missed.id for missed in plan.missed]) == ("PRT END", ["PRT-END"])


def test_a_train_without_times_takes_no_other_s_locomotives(tmp_path):
    plan = book(tmp_path, schedule=("1800,daily\n,Quarry End,2000", ",daily\n,Quarry End,"))
    assert {violation.subjects[0].id for violation in railga.check(RAILWAY, plan).violations} == {"Up"}


def test_the_stop_of_a_work_event_that_has_gone_is_a_breach_that_refit_and_a_start_mend(tmp_path):
    segments = [
        {"id": a + b, "from": a, "to": b}
        for a, b in (("PRT", "HUB"), ("HUB", "QUA"), ("HUB", "OAK"), ("OAK", "END"))
    ]
    tables = {"crew_segments": segments, "shipments": [s for s in RAILWAY.shipments if s.origin != "MIL"]}
    quiet = type(RAILWAY)(**RAILWAY.tables() | tables, parameters=RAILWAY.parameters)
    plan = book(tmp_path, quiet)
    assert [violation.rule for violation in railga.check(quiet, plan).violations] == ["hold_without_dwell"]
    assert train(railga.refit(quiet, plan), "East").holds == (0, 60, 0)
    assert (
        train(railga.solve(quiet, start=plan, change_cost=1e6, iterations=100).plan, "East").departure == 360
    )
