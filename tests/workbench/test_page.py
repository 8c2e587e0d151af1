"""What a planner does in the workbench, in a real browser. Each cost is compared with that of the Python interface."""

import json
import re
from contextlib import chdir
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import railga
from railga import edits
from tests.conftest import run
from tests.running.small import PLAN, RAILWAY, changed, solved

NASTY = "</script><img src=x onerror=\"document.title='hit'\">{{root}}"
expect.set_options(timeout=30_000)


def settled(page):
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def find(page, kind, name):
    settled(page)
    page.fill("#find", f"{kind} {name}")
    page.press("#find", "Enter")
    settled(page)


def press(page, name, within="body"):
    page.locator(within).get_by_role("button", name=name, exact=True).first.click()
    settled(page)


def tool(page, name):
    page.get_by_role("tab", name=name).click()
    return page.locator("#tool")


def shows(page, *changes, instance=RAILWAY, plan=PLAN):
    """The total is that of these edits, made one by one."""
    for change in changes:
        plan = railga.edit(instance, plan, change).plan
    total = railga.check(instance, plan).objective.total
    expect(page.locator("#total")).to_have_text(re.compile(f"^({total - 0.01:,.0f}|{total + 0.01:,.0f})$"))
    settled(page)
    return plan


def retime(page, train, time):
    find(page, "train", train)
    page.fill("#detail [name=departure]", time)
    page.press("#detail [name=departure]", "Enter")
    settled(page)


def test_the_map_the_diagram_and_the_tables_follow_one_selection(serve, visit):
    page = visit(serve())
    chosen, lit = page.locator("#grid tr.chosen"), page.locator("#graph .train.lit")
    find(page, "train", "Up")
    expect(page.locator("#map text.marked")).to_have_text(["Hubberton", "Quarry End"])
    assert (lit.first.get_attribute("data-train"), chosen.inner_text().split()[:2]) == (
        "Up",
        ["Up", "Hubberton"],
    )
    page.locator("#detail .chips button").first.click()
    expect(page.locator("#tabs [aria-pressed=true]")).to_have_text("Blocks")
    expect(chosen).to_contain_text("Quarry End")
    find(page, "shipment", "fuel")
    assert {each.get_attribute("data-train") for each in lit.all()} == {"East", "Up"}
    expect(chosen).to_contain_text("fuel")
    page.locator("#map .yard").nth(1).click()
    expect(page.locator("#detail h2")).to_have_text("Yard MIL")
    expect(chosen).to_contain_text("Millford")
    press(page, "Trains", "#tabs")
    page.locator("#grid th", has_text="Leaves").click()
    expect(page.locator("#grid tbody button")).to_have_text(["Down", "East", "Local", "Up", "West"])
    press(page, "West", "#grid")
    expect(page.locator("#detail h2")).to_have_text("Train West")
    page.select_option("#sheet", "turns")
    expect(page.locator("#grid th").first).to_have_text("From")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280


def drag(page, train, hours, drops=True):
    line = page.locator(f"#graph [data-train={train}] polyline").first
    line.scroll_into_view_if_needed()
    x, y = line.evaluate(
        "(line) => { const at = line.getPointAtLength(line.getTotalLength() / 3).matrixTransform(line.getScreenCTM());"
        "return [at.x, at.y]; }"
    )
    ticks = page.locator("#graph .chart:not(.names) > .midnight").evaluate_all(
        "(lines) => lines.map((line) => line.getBoundingClientRect().x)"
    )
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + hours * (ticks[1] - ticks[0]) / 24, y, steps=4)
    text = page.inner_text("#drag-time")
    if not drops:
        page.keyboard.press("Escape")
    page.mouse.up()
    settled(page)
    return text


def test_a_train_is_dragged_given_other_days_added_and_cancelled(serve, visit):
    page, railway = (
        visit(serve("railway", "book", "--set", "min_days=3")),
        RAILWAY.with_parameters(min_days=3),
    )
    find(page, "train", "East")
    assert drag(page, "East", 3, drops=False) == "East leaves at 09:00"
    assert drag(page, "East", -7) == "East leaves at 23:00"
    done = [edits.RetimeTrain("East", "23:00")]
    shows(page, *done, instance=railway)
    find(page, "train", "Local")
    for day in ("Tu", "Th", "Sa", "Su"):
        page.get_by_label(day, exact=True).uncheck()
    press(page, "Set days")
    shows(page, *(done := [*done, edits.SetDays("Local", "Mo We Fr")]), instance=railway)
    drag(page, "Local", 24)
    shows(page, *(done := [*done, edits.SetDays("Local", "Tu Th Sa")]), instance=railway)
    press(page, "Add a train")
    page.locator("#map .yard").first.click()
    find(page, "yard", "Endmoor")
    expect(page.locator("#new-route button")).to_have_text(["Portby ×", "Endmoor ×"])
    page.fill("#detail [name=departure]", "0730")
    press(page, "Add", "#detail")
    expect(page.locator("#detail h2")).to_have_text("Train N1")
    shows(page, *(done := [*done, edits.AddTrain("N1", "PRT > END", "07:30")]), instance=railway)
    find(page, "train", "East")
    press(page, "Cancel train")
    shows(page, *done, edits.CancelTrain("East"), instance=railway)
    expect(page.locator("#last-text")).to_contain_text("Cancel East, and put 4 blocks on N1")


@pytest.mark.parametrize(("kind", "action"), [("block", "Move to other trains…"), ("shipment", "Reroute…")])
@pytest.mark.slow
def test_a_block_or_a_shipment_goes_one_of_the_best_other_ways(serve, visit, kind, action):
    server = serve()
    server.edit("add_train", train="Extra", yards=["PRT", "HUB", "QUA"], departure="12:00")
    page, before = visit(server), server.total()
    find(
        page,
        kind,
        "fuel"
        if kind == "shipment"
        else next(p.id for p in PLAN.pieces if (p.origin, p.destination) == ("HUB", "QUA")),
    )
    press(page, action)
    offer = page.locator("#choices .proposal").first
    expect(offer).to_contain_text("Extra")
    cost = offer.locator("b").inner_text()
    press(page, "Take", "#choices")
    expect(page.locator("#total-change")).to_have_text(cost)
    assert server.total() - before == pytest.approx(float(cost.replace("−", "-").replace(",", "")), abs=0.5)


def test_an_edit_shows_its_terms_figures_breaches_and_cautions_and_each_leads_to_its_place(serve, visit):
    page = visit(serve())
    retime(page, "West", "1820")
    expect(page.locator("#last tr")).to_contain_text(
        ["Car time3,291−14", "Locomotives2,400−1,200", "Locomotives2−1"]
    )
    find(page, "train", "Up")
    press(page, "Cancel train")
    expect(page.locator("#rules")).to_contain_text("1 broken rule, from 0")
    page.locator("#breaches button").first.click()
    expect(page.locator("#detail h2")).to_have_text("Broken rule: missed_piece")
    expect(page.locator("#map text.marked")).to_have_count(0)
    page.locator("#detail .chips button").first.click()
    expect(page.locator("#map text.marked")).to_have_text(["Hubberton", "Quarry End"])
    press(page, "Train Local reverses at Oakhall.", "#cautions")
    expect(page.locator("#detail h2")).to_have_text("Train Local")
    expect(tool(page, "Cost").locator("tr", has_text="Total")).to_contain_text("35,915")


@pytest.mark.slow
def test_edits_are_undone_and_redone_by_keyboard_alone(serve, visit):
    page, done = visit(serve()), []
    settled(page)
    for time in ("07:00", "08:00", "09:00"):
        for key in ("/", *"Up", "Enter"):
            page.keyboard.press(key)
        settled(page)
        page.keyboard.press("Tab")
        expect(page.locator("#detail [name=departure]")).to_be_focused()
        page.keyboard.type(f"{time}\n")
        shows(page, *(done := [*done, edits.RetimeTrain("Up", time)]))
        expect(page.locator("#detail [name=departure]")).to_be_focused()
        page.keyboard.press("Tab")
    for key in ("Control+z", "Control+z", "Control+z", "Control+y"):
        page.keyboard.press(key)
    shows(page, done[0])
    page.get_by_role("tab", name="Check").focus()
    for key in ("ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#steps .undone")).to_contain_text(
        ["Let Up leave at 08:00 in place of 07:00.", "09:00"]
    )
    page.locator("#steps button").last.press("Enter")
    shows(page, *done)
    page.keyboard.press("Control+y")
    expect(page.locator("#message")).to_contain_text("There is nothing to redo.")


def test_a_suggestion_is_previewed_and_taken(serve, visit):
    page, best = visit(server := serve()), railga.suggest(RAILWAY, PLAN)[0]
    press(tool(page, "Suggest").page, "Suggest", "#tool")
    expect(page.locator("#tool .proposal p").first).to_have_text(best.text.partition(": saves")[0] + ".")
    press(page, "Preview")
    shows(page, best.edits)
    expect(page.locator("#detail")).to_contain_text("Leaves Endmoor on day 1 18:20")
    assert not page.locator("#detail .actions").count() and len(server.get("state")["steps"]) == 1
    press(page, "Back to the plan")
    shows(page)
    press(page, "Preview")
    press(page, "Take it")
    shows(page, best.edits)
    expect(tool(page, "Edits").locator("li")).to_have_count(2)


def optimised(page, seconds):
    tool(page, "Optimise")
    page.fill("#tool [name=seconds]", str(seconds))
    press(page, "Optimise", "#tool")


@pytest.mark.slow
def test_the_rest_is_optimised_around_locked_trains_and_then_kept_or_discarded(serve, visit, folder):
    page = visit(server := serve())
    find(page, "train", "Local")
    page.get_by_label("Locked for Optimise").check()
    optimised(page, 600)
    expect(page.locator("#progress-text")).to_have_text(re.compile(r"of 600 s, best 3\d,\d\d\d"))
    press(page, "Stop")
    expect(page.locator("#tool")).to_contain_text(re.compile("Nothing better was found|with 1 train locked"))
    server.post("stop", kind="optimise")
    optimised(page, 0.5)
    expect(page.locator("#tool .proposal")).to_contain_text("Optimise the plan with 1 train locked.")
    press(page, "Discard")
    shows(page)
    optimised(page, 0.5)
    press(page, "Keep")
    server.post("save", name="kept.json")
    kept = railga.read_plan(folder / "kept.json")
    assert shows(page, plan=kept) and server.total() < railga.check(RAILWAY, PLAN).objective.total
    assert [(t.runs, t.departure) for plan in (PLAN, kept) for t in plan.trains if t.id == "Local"] == [
        (PLAN.trains[-1].runs, 540)
    ] * 2


def change_railway(page, kind, scenario, **values):
    panel = tool(page, "Scenarios")
    panel.locator("[name=change]").select_option(label=kind)
    for name, value in {**values, "scenario": scenario}.items():
        control = panel.locator(f"[name={name}]")
        control.select_option(value) if name == "name" else control.fill(value)
    press(page, "Make the change")


@pytest.mark.slow
def test_the_railway_is_changed_in_a_scenario_which_is_compared_and_saved_with_it(serve, visit, folder):
    page = visit(server := serve())
    change_railway(
        page, "Add a shipment", "Grain", id="grain", origin="Portby", destination="endmoor", cars="4"
    )
    grain = changed(RAILWAY, "shipments", "grain", origin="PRT", destination="END", cars=4)
    with pytest.warns(railga.InputWarning):
        plan = shows(page, instance=grain, plan=railga.refit(grain, PLAN))
    change_railway(page, "Change a cost or a limit", "Grain", name="train_start_cost", value="999")
    shows(page, instance=grain.with_parameters(train_start_cost=999), plan=plan)
    change_railway(page, "Close a hump", "Closed", yard="Hubberton")
    expect(page.locator("#rules")).to_contain_text("broken rule")
    change_railway(page, "Close a link", "Closed", origin="Portby", destination="Endmoor")
    expect(page.locator("#message")).to_contain_text("link")
    change_railway(page, "Close a link", "Closed", origin="Portby", destination="Millford")
    expect(page.locator("#last-text")).to_have_text("Close the link from Portby to Millford.")
    page.select_option("#scenario", "Grain")
    expect(page.locator("#last-text")).to_have_text("Scenario Grain, against Closed.")
    press(page, "Compare")
    expect(page.locator("#comparison")).to_contain_text("Shipment grain added")
    expect(page.locator("#comparison tr", has_text="Total")).to_contain_text("35,915")
    with page.expect_popup() as printed:
        page.get_by_text("Open as a page to print").click()
    expect(printed.value.locator("body")).to_contain_text("Before: Base. After: Grain.")
    press(page, "Save…")
    press(page, "Save", "#saving")
    expect(page.locator("#message")).to_contain_text("railga check Grain-railway.xlsx Grain.xlsx gives")
    with chdir(folder):
        assert json.loads(run("check", "Grain-railway.xlsx", "Grain.xlsx", "--json").stdout)["objective"][
            "total"
        ] == pytest.approx(server.total())


@pytest.mark.slow
def test_a_simulation_leads_from_the_worst_connection_to_its_trains(serve, visit):
    page = visit(serve())
    press(tool(page, "Simulate").page, "Simulate", "#tool")
    expect(page.locator("#on-time")).to_contain_text(f"On time: {railga.simulate(RAILWAY, PLAN).on_time:.1%}")
    page.locator("#worst button").first.click()
    expect(page.locator("#detail h2")).to_have_text("Connection East to Up at Hubberton")
    assert {each.get_attribute("data-train") for each in page.locator("#graph .train.lit").all()} == {
        "East",
        "Up",
    }
    press(page, "Up", "#detail")
    expect(page.locator("#detail h2")).to_have_text("Train Up")
    with page.expect_popup() as report:
        page.get_by_text("Open the whole report").click()
    expect(report.value.locator("#map .lost")).to_have_count(2)
    retime(page, "Up", "20:00")
    expect(page.locator("#tool")).to_contain_text("This is of another version of the plan.")


@pytest.mark.slow
def test_no_edit_is_lost_and_the_inputs_change_only_when_they_are_saved_over(serve, visit, folder):
    def files():
        return {path: path.read_bytes() for name in ("railway", "book") for path in (folder / name).iterdir()}

    before, page = files(), visit(server := serve())
    retime(page, "West", "18:20")
    retime(page, "Up", "17:00")
    press(page, "Undo")
    page.reload()
    shows(page, first := edits.RetimeTrain("West", "18:20"))
    server.kill()
    expect(page.locator("#message")).to_contain_text("The server cannot be reached. Your edits are kept")
    server.start()
    press(page := visit(server), "Redo")
    plan = shows(page, first, edits.RetimeTrain("Up", "17:00"))
    for name, form in (("new.xlsx", "book"), ("new.json", "plan")):
        page.keyboard.press("Control+s")
        page.fill("#saving [name=name]", name)
        page.select_option("#saving [name=form]", form)
        press(page, "Save", "#saving")
        checked = json.loads(run("check", folder / "railway", folder / name, "--json").stdout)
        assert checked["objective"] == pytest.approx(railga.check(RAILWAY, plan).objective.as_dict())
    assert files() == before
    server.kill()
    page = visit(server := serve("railway", "new.json"))
    retime(page, "Local", "10:00")
    press(page, "Save…")
    page.fill("#saving [name=name]", "new.json")
    press(page, "Save", "#saving")
    expect(page.locator("#saving")).to_contain_text("already has new.json")
    assert railga.read_plan(folder / "new.json") == plan
    press(page, "Replace")
    shows(page, plan=railga.read_plan(folder / "new.json"))
    server.restart()
    assert (server.get("state")["scenarios"], len(server.get("state")["steps"])) == (["Base"], 2)


@pytest.mark.slow
def test_a_second_tab_follows_the_first_and_never_overwrites_it(serve, visit):
    server = serve()
    first, second = visit(server), visit(server)
    retime(first, "West", "18:20")
    expect(second.locator("#message")).to_contain_text(
        "Another tab has changed the plan: Let West leave at 18:20"
    )
    find(second, "train", "West")
    # From here on, it hears of no change until it asks for one.
    second.route("**/status?", lambda route: None)
    second.wait_for_event("request", lambda request: "status" in request.url)
    retime(first, "West", "17:00")
    press(second, "Cancel train")
    expect(second.locator("#message")).to_contain_text("so this was not done")
    shows(second, edits.RetimeTrain("West", "17:00"))


@pytest.mark.parametrize("problem", ["train-design", "operating-plan", "timetable"])
@pytest.mark.slow
def test_each_problem_has_the_edits_that_suit_it(serve, visit, problem):
    (instance, plan), page = solved(problem, 0, True), visit(serve(problem=problem, rules=True))
    train = plan.trains[0].id
    find(page, "train", train)
    if problem == "timetable":
        assert not page.get_by_text("Cancel train").count() and not page.locator("#add-train").is_visible()
        retime(page, train, "05:05")
        shows(page, edits.RetimeTrain(train, "05:05"), instance=instance, plan=plan)
    else:
        assert (
            not page.locator("#graph").is_visible() and not page.get_by_role("tab", name="Simulate").count()
        )
        page.get_by_label("Locked for Optimise").check()
        press(page, "Cancel train")
        shows(page, edits.CancelTrain(train), instance=instance, plan=plan)
        press(page, "Blocks", "#tabs")
        page.locator("#grid tbody button").first.click()
        press(page, "Move to other trains…")
        expect(page.locator("#choices")).to_contain_text(re.compile("Put |No other train"))
    for name in page.locator("#sheet option").evaluate_all(
        "(options) => options.slice(1).map((option) => option.value)"
    ):
        page.select_option("#sheet", name)
        settled(page)
    optimised(page, 0.3)
    press(page, "Keep")
    expect(page.locator("#rules")).to_contain_text("No rule is broken")
    assert not page.locator("#message").is_visible()


def test_names_stay_text(serve, visit, folder):
    yards = [replace(yard, name=f"{NASTY}{n}") for n, yard in enumerate(RAILWAY.yards)]
    railga.write(
        type(RAILWAY)(**RAILWAY.tables() | {"yards": yards}, parameters=RAILWAY.parameters),
        folder / "<b>odd.json",
    )
    railga.write(PLAN, folder / "plan.json")
    server = serve("<b>odd.json", "plan.json")
    server.edit("add_train", train=NASTY, yards=["PRT", "END"], departure="12:00")
    server.post("copy", scenario=NASTY)
    page = visit(server)
    press(page, NASTY, "#grid")
    page.get_by_label("Locked for Optimise").check()
    page.fill("#grid input[type=search]", "<img src")
    expect(page.locator("#grid tbody tr")).to_have_count(6)
    for name in ("Check", "Edits", "Optimise", "Scenarios"):
        expect(tool(page, name)).to_contain_text(NASTY)
    expect(page.locator("#grid td").nth(1)).to_have_text(f"{NASTY}0")
    assert page.title() == "<b>odd.json with plan.json: workbench" and not page.locator("img, h1 b").count()


@pytest.mark.slow
def test_a_train_and_a_shipment_take_the_yards_that_are_picked_and_a_block_is_closed(serve, visit):
    page = visit(serve())
    find(page, "shipment", "fuel")
    press(page, "Pick its yards…")
    press(page, "Send it")
    shows(page, *(done := [edits.RerouteShipment("fuel", "PRT > QUA")]))
    find(page, "block", "P1")
    press(page, "Close block")
    shows(page, *(done := [*done, edits.CloseBlock("PRT", "QUA")]))
    find(page, "train", "East")
    expect(page.locator("#calls tr").nth(2)).to_have_text("Millford08:0009:00")
    press(page, "Route…")
    press(page, "Endmoor ×")
    find(page, "yard", "Quarry End")
    press(page, "Set route")
    expect(page.locator("#calls tr").last).to_contain_text("Quarry End")
    shows(page, *done, edits.RerouteTrain("East", "PRT > MIL > HUB > QUA"))


@pytest.mark.slow
def test_a_preview_is_not_saved_and_scenarios_get_files_of_their_own(serve, visit):
    server = serve()
    server.post("copy", scenario="-10%")
    page = visit(server)
    press(page, "Save…")
    expect(page.locator("#saving [name=name]")).to_have_value("minus-10.xlsx")
    press(page, "Close", "#saving")
    tool(page, "Suggest")
    press(page, "Suggest", "#tool")
    press(page, "Preview")
    press(page, "Save…")
    expect(page.locator("#message")).to_contain_text("This is a preview")
    expect(page.locator("#saving")).to_be_hidden()
