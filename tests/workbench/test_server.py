"""Who may ask, what a bad request does, where files go, and what the journal keeps."""

import json
import signal
import socket
import sys

import pytest

import railga
from railga import edits
from railga.workbench.patches import patch_of, patched
from railga.workbench.requests import typed_time
from tests.conftest import EXAMPLES, launch, run, wait_until
from tests.running.small import PLAN, RAILWAY, changed, rough

EDIT = {"edit": "retime_train", "train": "West", "departure": "18:20"}
JOURNAL = "railway+book.workbench"


def test_only_the_printed_address_from_its_own_page_is_answered(serve):
    server = serve()
    home, own = server.request("GET", f"/?token={server.token}"), f"http://127.0.0.1:{server.port}"
    assert server.address.startswith(own) and len(server.token) >= 32
    assert home.status == 200 and "default-src 'none'; script-src 'self';" in home.getheader(
        "Content-Security-Policy"
    )
    assert server.request("GET", f"/{server.token}/state", Host=f"localhost:{server.port}").status == 200
    body = json.dumps({"revision": server.get("status")["revision"], "edit": EDIT})
    for path, headers in (
        ("/edit", {}),
        (f"/{server.token[:-1]}/edit", {}),
        ("/edit?token=%C3%A9", {}),
        (f"/{server.token}/edit", {"Host": f"rail.example:{server.port}"}),
        (f"/{server.token}/edit", {"Host": "127.0.0.1:1"}),
        (f"/{server.token}/edit", {"Origin": "http://rail.example"}),
        (f"/{server.token}/edit", {"Origin": "null"}),
    ):
        for method in ("GET", "POST"):
            answer = server.request(method, path, body, Content_Type="application/json", **headers)
            assert answer.status == 403 and server.token not in answer.text
    assert [server.request("GET", path).status for path in ("/", "/assets/workbench.js")] == [403, 403]
    for name in ("..%2Fapp.py", "%2E%2E/app.py", "workbench.html", "nothing.js"):
        assert server.request("GET", f"/{server.token}/assets/{name}").status == 404
    assert len(server.get("state")["steps"]) == 1
    assert (
        server.request(
            "POST", f"/{server.token}/edit", body, Content_Type="application/json", Origin=own
        ).status
        == 200
    )


def test_a_bad_request_gets_a_clear_error_and_changes_nothing(serve, folder):
    server = serve()
    before, path = server.get("state"), f"/{server.token}/edit"
    for body, kind, status, message in (
        ("{", "application/json", 400, "Invalid JSON"),
        ("[" * 5000, "application/json", 400, "Invalid JSON"),
        ("{}", "text/plain", 415, "is not JSON"),
        (" " * 270_000, "application/json", 413, "over 262,144 bytes"),
        (json.dumps({"revision": 0, "edit": EDIT}), "application/json", 409, "another tab"),
    ):
        answer = server.request("POST", path, body, Content_Type=kind)
        assert answer.status == status and message in json.loads(answer.text)["error"]
    change = {"scenario": "New", "change": {"change": "set_parameter", "name": "speed", "value": "fast"}}
    for what, values, message in (
        (
            "edit",
            {"edit": EDIT | {"train": "Wset"}},
            "train: 'Wset' is not a train of the plan; did you mean 'West'?",
        ),
        ("edit", {"edit": EDIT | {"departure": "0799"}}, "'0799' is not a time of day"),
        ("edit", {"edit": EDIT | {"departure": "Wed 18:00"}}, "is not a time of day"),
        ("edit", {"edit": EDIT | {"departure": "90"}}, "is not a time of day"),
        ("edit", {"edit": EDIT | {"departure": "99999999"}}, "is not a time of day"),
        ("edit", {"edit": EDIT | {"departure": "19:00"}}, "that changes nothing"),
        ("edit", {"edit": {"edit": "derail"}}, "is not an edit"),
        ("edit", {"edit": EDIT, "more": 1}, "more: Extra inputs"),
        ("go", {"position": 3}, "nothing to redo"),
        ("go", {"position": "0"}, "position: Input should be a valid integer"),
        ("lock", {"trains": ["North"]}, "'North' is not a train"),
        ("take", {"version": 999}, "no longer on offer"),
        ("show", {"scenario": "Other"}, "is not a scenario"),
        ("copy", {"scenario": "Base"}, "is a scenario already"),
        ("copy", {"scenario": " "}, "is no name"),
        ("delete", {"scenario": "Base"}, "the only scenario"),
        ("optimise", {"seconds": -1}, "seconds: Input should be greater than 0"),
        ("change_railway", change, "'fast' for speed is not a number"),
        (
            "change_railway",
            change | {"change": {"change": "close_hump", "yard": "Nowhere"}},
            "'Nowhere' is not a yard",
        ),
        (
            "change_railway",
            change
            | {
                "change": {
                    "change": "add_traffic",
                    "id": "fuel",
                    "origin": "PRT",
                    "destination": "END",
                    "cars": "-1",
                }
            },
            "the new shipment, column 'cars': '-1' is less than 0",
        ),
    ):
        assert message in server.post(what, **values)["error"]
    assert "no longer there" in server.get("picture", version=999)["error"]
    assert "is not a table" in server.get("table", version=before["review"]["version"], name="x")["error"]
    assert server.get("state") == before and not (folder / JOURNAL).exists()


def test_nothing_is_written_outside_the_folder_or_over_the_railway(serve, folder):
    (outside := folder.parent / "outside").mkdir()
    (folder / "way").symlink_to(outside)
    (folder / "link.json").symlink_to(outside / "plan.json")
    server, before = serve(), sorted(folder.rglob("*"))
    for name in (
        "../plan.json",
        str(outside / "plan.json"),
        "way/plan.json",
        "way",
        "link.json",
        ".",
        "",
        "a\0.json",
    ):
        assert "is not within the folder" in server.post("save", name=name, may_replace=True)["error"]
    for name in ("railway", "railway/yards.csv", JOURNAL, ".hidden.json", "plan.txt", "book"):
        assert server.post("save", name=name, may_replace=True)["error"]
    assert (sorted(folder.rglob("*")), list(outside.iterdir())) == (before, [])
    server.post("change_railway", scenario="More", change={"change": "scale_traffic", "percent": "110%"})
    assert "needs that too" in server.post("save", name="more.json")["error"]
    for name in ("../r.json", "railway"):
        assert server.post("save", name="more.json", railway=name, may_replace=True)["error"]
    assert not (folder / "more.json").exists()


def test_another_folder_takes_the_journal_and_what_is_saved(serve, folder):
    (folder / "out").mkdir()
    server = serve("railway", "--folder", "out")
    assert server.get("state")["steps"] == [["A quick first plan", None]]
    server.post("copy", scenario="Mine")
    server.post("save", name="plan.json")
    assert sorted(path.name for path in (folder / "out").iterdir()) == ["plan.json", "railway.workbench"]


def test_all_the_work_comes_back_after_a_crash_in_the_middle_of_a_line(serve, folder):
    server = serve()
    server.post("edit", edit=EDIT)
    server.post("lock", trains=["Up"])
    server.post("change_railway", scenario="Closed", change={"change": "close_hump", "yard": "HUB"})
    server.edit("cancel_train", train="Local")
    server.post("copy", scenario="Spare")
    server.post("copy", scenario="Gone")
    server.post("delete", scenario="Gone")
    server.post("show", scenario="Closed")
    server.post("go", position=2)

    def work():
        state = server.get("state")
        return [state[name] for name in ("scenarios", "scenario", "steps", "position", "locked")], state[
            "review"
        ]["whole"]

    before = work()
    server.kill()
    with (folder / JOURNAL).open("ab") as file:
        file.write(b'{"do":"step","te')
    server.start()
    assert work() == before
    server.post("go", position=3)
    before = work()
    server.restart()
    assert work() == before
    server.kill()
    (folder / JOURNAL).write_text((folder / JOURNAL).read_text().replace('"do":"lock"', '"do":"lick"'))
    done = launch("serve", folder / "railway", folder / "book", "--no-browser")
    assert done.returncode == 2 and "row 4: is damaged" in done.stderr


def test_work_is_kept_when_the_files_are_changed_by_another_hand(serve, folder):
    railga.write(PLAN, folder / "plan.json")
    server = serve("railway", "plan.json")
    server.post("edit", edit=EDIT)
    server.kill()
    railga.write(other := railga.edit(RAILWAY, PLAN, edits.RetimeTrain("Up", 0)).plan, folder / "plan.json")
    railga.write(dearer := RAILWAY.with_parameters(train_start_cost=2000), folder / "dearer.json")
    (path := folder / "railway" / "parameters.csv").write_text(
        path.read_text().replace(
            f"train_start_cost,{RAILWAY.parameters.train_start_cost:g}", "train_start_cost,2000"
        )
    )
    server.start()
    said = " ".join(server.get("setup")["notices"])
    assert "the railway has changed" in said and "is now the scenario 'From the file'" in said
    assert server.total() == pytest.approx(railga.check(dearer, other).objective.total)
    server.post("show", scenario="Base")
    assert server.total() == pytest.approx(railga.edit(dearer, PLAN, EDIT).verdict.objective.total)
    server.restart()
    assert (server.get("setup")["notices"], server.get("state")["scenarios"]) == (
        [],
        ["Base", "From the file"],
    )


def test_a_second_server_cannot_write_over_the_firsts_edits(serve):
    first, second = serve(), serve()
    first.post("edit", edit=EDIT)
    assert "was changed by another program" in second.edit("cancel_train", train="Up")["error"]
    assert len(second.get("state")["steps"]) == 1


def test_a_result_for_an_earlier_version_becomes_a_scenario_and_undoes_no_edit(serve):
    server = serve()
    server.post("optimise", seconds=0.3)
    server.post("edit", edit=EDIT)
    wait_until(lambda: not server.get("status")["tasks"]["optimise"]["is_running"])
    state = server.post("take", version=server.get("status")["tasks"]["optimise"]["proposals"][0]["version"])
    assert (state["scenarios"], [text for text, _ in state["steps"]]) == (
        ["Base", "Optimised"],
        ["The plan as opened", "Optimise the plan"],
    )
    assert server.post("show", scenario="Base")["steps"][-1][0].startswith("Let West leave")


def test_a_book_that_reads_back_at_another_cost_says_so(serve, folder):
    railway = changed(RAILWAY, "shipments", "boxes", cars=40)
    railga.write(railway, folder / "more.json")
    railga.write(PLAN, folder / "plan.json")
    said = serve("more.json", "plan.json").post("save", name="new.xlsx", as_book=True)["said"]
    assert "against the workbench: a book holds no volumes" in said[-1]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
def test_ctrl_c_ends_it_while_a_search_runs(serve):
    server = serve()
    server.post("optimise", seconds=600)
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(60) == 130


def test_what_cannot_be_served_is_refused_before_it_listens(folder, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, message in (
            ((EXAMPLES / "blocking",), "does not take blocking"),
            ((folder / "railway", "--folder", folder / "none"), "is not a folder"),
            (
                (folder / "railway", folder / "book", "--port", taken.getsockname()[1]),
                "address already in use; give another",
            ),
        ):
            done = launch("serve", *arguments, "--no-browser")
            assert (done.returncode, done.stdout) == (2, "") and message in done.stderr
    monkeypatch.setattr("railga.cli.workbench.find_spec", lambda name: None)
    assert (
        'needs starlette, uvicorn, itables; install railga with its extra web, as by pip install ".[web]"'
        in run("serve", folder / "railway").stderr
    )


@pytest.mark.parametrize("problem", ["train-design", "operating-plan", "timetable", "service-plan"])
def test_a_patch_gives_the_plan_again_and_is_small_for_a_small_change(problem):
    instance, plan = rough(problem, 1, True)
    other, near = (
        railga.solve(instance, iterations=1500, seed=9).plan,
        railga.suggest(instance, plan, count=1)[0].plan,
    )
    for old, new in (
        (plan, other),
        (other, plan),
        (plan, near),
        (plan, type(plan)()),
        (type(plan)(), plan),
        (plan, plan),
    ):
        assert patched(old, json.loads(json.dumps(patch_of(old, new))), "") == new
    assert len(json.dumps(patch_of(plan, near))) < len(json.dumps(patch_of(type(plan)(), plan)))


def test_the_typed_book_may_be_saved_over(serve, folder):
    server = serve()
    server.post("edit", edit=EDIT)
    assert server.post("save", name="book", as_book=True)["kind"] == "exists"
    server.post("save", name="book", as_book=True, may_replace=True)
    assert railga.check(
        RAILWAY, railga.read_plan(folder / "book", instance=RAILWAY)
    ).objective.total == pytest.approx(server.total())


def test_a_typed_time_is_one_of_the_day():
    typed = ("6", "630", "0630", " 6.30", "06:30", "6:30 am", "2400")
    assert [typed_time(text, 1440) for text in typed] == ["6:00", *["6:30"] * 4, "6:30 am", "24:00"]
    assert [typed_time(text, 10080) for text in ("Tue 06:30", "30:30")] == ["Tue 06:30", "30:30"]
    for text in ("390", "25", "day 2 06:30", "", "٦"):
        with pytest.raises(railga.InputError, match="is not a time of day"):
            typed_time(text, 1440)


def test_files_that_change_while_it_runs_are_named(serve, folder):
    server = serve()
    assert server.post("edit", edit=EDIT)["outdated"] == []
    for path in (folder / "railway" / "parameters.csv", folder / "book" / "schedule.csv"):
        path.write_text(path.read_text() + "\n")
    assert server.get("state")["outdated"] == ["railway", "book"]
    assert "loses that change" in server.post("save", name="book", as_book=True)["error"]
    saved = server.post("save", name="book", as_book=True, may_replace=True)
    assert saved["outdated"] == ["railway"] and "may cost otherwise" in saved["said"][1]


def test_a_book_that_follows_changed_traffic_is_no_other_plan(serve, folder):
    server = serve()
    server.post("edit", edit=EDIT)
    path = folder / "railway" / "shipments.csv"
    path.write_text(path.read_text().replace("fuel,PRT,QUA,8", "fuel,PRT,QUA,9"))
    server.restart()
    state = server.get("state")
    assert (state["scenarios"], state["position"], state["review"]["may_refit"]) == (["Base"], 1, True)


def test_the_printed_command_takes_a_name_for_no_option(serve):
    assert "check railway ./-1.json gives" in serve().post("save", name="-1.json")["said"][1]
