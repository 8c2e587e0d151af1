"""The report in headless Chromium."""

import json
import math
import re
from dataclasses import replace

import pytest

import railga
from railga import registry
from railga.timetable import Closure, Meet, Timing
from railga.train_design import Block, Instance, Link, Plan, Train, Yard
from tests.conftest import ROOT, example, run, wait_until
from tests.simulation import small as simulations
from tests.timetable import small as timetables
from tests.train_design.small import PRICES

NASTY = "</script><img src=x onerror=\"document.title='hit'\">{{data}}"


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. Afterwards the page must have raised no error and asked for nothing but itself."""
    page = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True)
    trouble = []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
    page.on(
        "request",
        lambda request: None if request.url.endswith("report.html") else trouble.append(request.url),
    )

    def open_report(item=None, **options):
        if item is not None:
            railga.write_report(item, tmp_path / "report.html", **options)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def result():
    instance = railga.read(ROOT / "python/railga/examples/train-design")
    return railga.solve(instance, iterations=3000, bound=True)


def find(page, kind, name):
    page.fill("#find", f"{kind} {name}")
    page.press("#find", "Enter")


@pytest.mark.parametrize("problem", registry.names())
@pytest.mark.slow
def test_every_problem_s_page_draws_and_each_kind_of_item_can_be_picked(show, problem):
    page = show(railga.solve(railga.read(ROOT / "python/railga/examples" / problem), iterations=2000))
    assert page.locator(".track").count() > 5
    items = json.loads(page.text_content("#data"))["picture"]["items"]
    for kind, name in {item["kind"]: item["id"] for item in reversed(items)}.items():
        find(page, kind, name)
        assert page.inner_text("#detail h2") == f"{kind.capitalize()} {name}"
    page.locator("#map .yard").last.dispatch_event("click")
    assert page.locator("#detail h2").inner_text().split()[0] in ("Yard", "Loop")


def test_a_scheduled_page_has_a_diagram_that_lights_a_service_and_yard_load_by_period(show):
    instance = railga.read(ROOT / "python/railga/examples/scheduled")
    page = show(railga.solve(instance, iterations=2000))
    assert page.locator("#calendar td").count() == len(instance.yards) * (instance.parameters.periods + 2)
    assert page.locator("#diagram polyline").count() > page.locator("#diagram .lit").count() == 0
    find(page, "service", "@")
    assert page.locator("#diagram .lit").count() > 0


def yard_positions(page):
    return page.eval_on_selector_all(
        ".yard", "all => all.map(dot => [dot.cx.baseVal.value, dot.cy.baseVal.value])"
    )


def visible_labels(page):
    boxes = page.eval_on_selector_all(
        "#map text", "all => all.map(text => text.getBoundingClientRect().toJSON())"
    )
    return [box for box in boxes if box["width"]]


def test_the_page_shows_the_costs_the_bound_and_the_network(show, result):
    page = show(result)
    assert f"{result.objective.total:,.0f}" in page.inner_text("#figures")
    assert f"{result.gap:.2%}" in page.inner_text("#figures")
    assert f"No plan beats {result.bound:,.0f}" in page.text_content("#convergence")
    assert f"{result.objective.work_events:,.0f}" in page.inner_text("#costs")
    assert page.locator(".track").count() == len(result.instance.links)
    assert page.locator(".bottleneck").count() == sum(result.tables()["link_use"]["full"])
    xs, ys = zip(*yard_positions(page), strict=True)
    yards = result.instance.yards
    assert yards[xs.index(max(xs))].lon == max(yard.lon for yard in yards)
    assert yards[ys.index(min(ys))].lat == max(yard.lat for yard in yards)


def test_the_map_pans_zooms_and_fits_again(show, result):
    page = show(result)
    before = yard_positions(page)
    page.mouse.move(300, 300)
    page.mouse.down()
    page.mouse.move(340, 320)
    page.mouse.up()
    assert yard_positions(page)[0] == pytest.approx([before[0][0] + 40, before[0][1] + 20], abs=0.01)
    page.mouse.wheel(0, -400)
    wait_until(lambda: math.dist(*yard_positions(page)[:2]) > 2 * math.dist(*before[:2]))
    page.click("#zoom-fit")
    assert yard_positions(page) == before


def test_picking_a_train_or_block_lights_it_up(show, result):
    page, train, trip = show(result), result.plan.trains[0], result.plan.blocks[0]
    find(page, "train", train.id)
    assert page.locator("#map .lit polyline").count() == len(train.stops) - 1
    assert (
        page.locator(".profile rect").count()
        == page.locator(".profile .limit").count()
        == 3 * (len(train.stops) - 1)
    )
    page.click("#tabs [name=block_trips]")
    page.click("tbody tr")
    assert page.inner_text("#detail h2") == f"Block {trip.id}"
    assert page.locator("#map .lit polyline").count() == sum(leg.alight - leg.board for leg in trip.legs)
    page.keyboard.press("Escape")
    assert page.locator("#map .lit polyline").count() == 0


def test_tables_are_searched_and_sorted(show, result):
    page = show(result)
    page.click("#tabs [name=yard_work]")
    page.click("th:text-is('Yard')")
    assert page.locator("tbody td:first-child").all_inner_texts() == sorted(
        yard.id for yard in result.instance.yards
    )
    page.fill("#search", "HALVERN")
    assert page.locator("tbody td:first-child").all_inner_texts() == ["PTH"]


def test_names_stay_text(show):
    instance = Instance(
        yards=[Yard(NASTY, name=NASTY), Yard("__proto__")],
        links=[Link(NASTY, "__proto__", 5)],
        blocks=[Block(NASTY, NASTY, "__proto__", 1, 1, 1)],
        parameters=PRICES,
    )
    page = show(railga.solve(instance), title=NASTY)
    find(page, "block", NASTY)
    assert page.inner_text("#detail h2") == f"Block {NASTY}"
    assert page.inner_text("h1") == NASTY
    assert page.locator("img").count() == 0


def test_a_network_without_coordinates_stays_legible(show):
    placed = railga.generate("train-design", yards=221, blocks=369)
    yards = [replace(yard, lon=None, lat=None, name=None) for yard in placed.yards]
    page = show(
        railga.solve(
            Instance(**placed.tables() | {"yards": yards}, parameters=placed.parameters), iterations=0
        )
    )
    boxes = visible_labels(page)
    assert len(boxes) > 60
    for n, a in enumerate(boxes):
        assert not any(
            a["left"] < b["right"]
            and b["left"] < a["right"]
            and a["top"] < b["bottom"]
            and b["top"] < a["bottom"]
            for b in boxes[:n]
        )


def test_broken_and_empty_plans_are_shown(show, result):
    broken = replace(result.plan, trains=(Train("hollow", ()), *result.plan.trains[1:]))
    page = show(broken, instance=result.instance)
    assert "train hollow has no runs" in page.inner_text("#notices")
    find(page, "train", "hollow")
    page = show(Plan(), instance=Instance(yards=[], links=[], blocks=[], parameters=PRICES))
    assert "0 of 0" in page.inner_text("#figures")


def test_a_breach_lights_up_what_it_names(show, result):
    instance = result.instance.with_parameters(max_blocks_per_train=2)
    first = railga.check(instance, result.plan).violations[0]
    train, link = (subject.id for subject in first.subjects)
    page = show(result.plan, instance=instance)
    assert page.locator("#map .yard.broken").count() >= 2 and not page.locator("#map .lit g").count()
    assert page.locator("tr.broken td").first.inner_text() == train
    page.locator("#notices .breach").first.click()
    assert first.message in page.inner_text("#detail") and page.locator("#map .lit g").count() == 1
    marked = page.locator("#map .yard.marked title").all_text_contents()
    assert sorted(text.split("(")[1].split(")")[0] for text in marked) == sorted(link.split(" > "))
    page.click("#detail .chips button")
    assert f"Train {train}" in page.inner_text("#detail")


@pytest.mark.parametrize("problem", registry.names())
@pytest.mark.slow
def test_every_problem_s_breaches_can_be_picked_and_the_page_has_no_globals(show, problem):
    instance = example(problem)
    plan = railga.solve(instance, iterations=0).plan
    doubled = replace(plan, **{name: rows * 2 for name, rows in vars(plan).items()})
    page = show(doubled, instance=instance)
    page.locator("#notices .breach").first.click()
    assert "Broken rule: repeated_id" in page.inner_text("#detail")
    assert page.locator("#detail .chips button").count() == 1
    assert page.evaluate("[typeof byId, typeof modules, typeof picture]") == ["undefined"] * 3


@pytest.mark.parametrize("problem", ["blocking", "operating-plan"])
@pytest.mark.slow
def test_a_yard_shows_its_blocks_and_load_and_a_shipment_its_trip(show, problem):
    instance = railga.read(ROOT / "python/railga/examples" / problem)
    result = railga.solve(instance, iterations=3000)
    page, yards = show(result), result.tables()["yard_load"]
    find(page, "yard", yards["yard"][0])
    blocks = result.tables()["block_list"]
    targets = {
        to for at, to in zip(blocks["origin"], blocks["destination"], strict=True) if at == yards["yard"][0]
    }
    assert page.locator(".yard.marked").count() == len(targets) + 1
    assert page.locator(".profile rect").count() == yards["blocks"][0] + 1
    assert f"of {yards['max_reclassified_cars'][0]:g} reclassified" in page.inner_text("#detail")
    routing = max(result.plan.shipments, key=lambda routing: len(routing.via))
    find(page, "shipment", routing.id)
    assert page.locator(".yard.marked").count() == len(routing.via) > 2
    assert page.locator("#map .lit polyline").count() >= len(routing.via) - 1


def test_the_commands_write_the_page(show, example_folder, tmp_path):
    plan, report = tmp_path / "plan.json", tmp_path / "report.html"
    assert (
        run(
            "solve", example_folder, "--iterations", 500, "--bound", "-o", plan, "--report", report
        ).returncode
        == 0
    )
    figures = show().inner_text("#figures")
    assert run("report", example_folder, plan, "-o", report).returncode == 0
    assert show().inner_text("#figures") == figures
    assert run("report", example_folder, plan, "-o", report, "--set", "train_start_cost=1").returncode == 0
    assert "optimal" not in show().inner_text("#figures")


def test_the_search_box_finds_by_name_and_is_worked_by_keys_or_a_click(show, result):
    page = show(result)
    page.fill("#find", "HÄLVERN")
    options = page.locator("#found [role=option]").all_inner_texts()
    assert options[0].startswith("Yard PTH") and len(options) > 2
    page.press("#find", "ArrowDown")
    page.press("#find", "Enter")
    assert options[1].startswith(page.inner_text("#detail h2")) and page.is_hidden("#found")
    page.fill("#find", "halvern")
    page.click("#found li")
    assert page.inner_text("#detail h2") == "Yard PTH"
    page.fill("#find", "no such thing")
    assert page.inner_text("#found") == "Nothing found"


@pytest.mark.parametrize("width", [1366, 390])
@pytest.mark.slow
def test_no_name_is_cut_by_an_edge_and_the_page_is_no_wider_than_the_screen(show, width):
    instance = railga.generate("blocking", yards=120, shipments=300)
    yards = [replace(yard, name=f"Long Name of Yard {yard.id}") for yard in instance.yards]
    instance = type(instance)(**instance.tables() | {"yards": yards}, parameters=instance.parameters)
    page = show(railga.solve(instance, iterations=0))
    page.set_viewport_size({"width": width, "height": 800})
    page.reload()
    for yard in (min(yards, key=lambda yard: yard.lon), max(yards, key=lambda yard: yard.lon)):
        find(page, "yard", yard.id)
        frame, boxes = (
            page.evaluate("document.getElementById('map').getBoundingClientRect().toJSON()"),
            visible_labels(page),
        )
        assert len(boxes) > 3
        assert all(frame["left"] <= box["left"] and box["right"] <= frame["right"] for box in boxes)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_link_and_the_train_on_it_follow_the_link_s_geometry(show):
    bend = {"from": "A", "to": "B", "distance": 5, "geometry": "LINESTRING (12 50, 11 51, 10 50)"}
    instance = Instance(
        yards=[Yard("A", lon=10, lat=50), Yard("B", lon=12, lat=50)],
        links=[bend],
        blocks=[Block("coal", "A", "B", 100, 1, 1)],
        parameters=PRICES,
    )
    page = show(railga.solve(instance, iterations=0))
    find(page, "block", "coal")
    for line in (".track", "#map .lit polyline"):
        a, top, b = page.eval_on_selector(line, "line => [...line.points].map(point => [point.x, point.y])")
        assert a[0] < top[0] < b[0] and 0 < top[1] < a[1] - 100


def test_a_timetable_has_a_diagram_for_each_train_and_trip_and_a_day_for_each_yard(show):
    page = show(timetables.PLAN, instance=timetables.line())
    assert page.locator("#graph polyline").count() == 4  # Three trains, and one of them again after midnight.
    find(page, "train", "local")
    assert page.locator("#graph .names text").all_text_contents() == ["BB", "AA"]  # Each with its tooltip.
    assert page.locator("#graph .lit polyline title").all_text_contents() == [
        "local leaves B on day 1 08:20, with up to 5 cars"
    ]
    find(page, "trip", "back")
    assert "Waits 22.3 h at B" in page.inner_text("#detail")
    assert (page.locator("#graph .lit polyline").count(), page.locator("#map text.marked").count()) == (2, 3)
    find(page, "yard", "B")
    assert page.locator("#day rect title").all_text_contents() == [
        "up stands for 40 minutes from day 1 00:40",
        "local starts day 1 08:20",
        "down passes day 1 10:00",
    ]
    assert "5 cars wait" in page.text_content("#day")
    page.locator("#day rect").first.click()
    assert page.inner_text("#detail h2") == "Train up"


def test_the_diagram_of_single_track_has_labels_colours_sidings_meets_closures_and_a_week(show):
    plain = timetables.single_line(("up", "AB"), (NASTY, "BA"), closures=[Closure("A", "B", 600, 720)])
    trains = [replace(plain.trains[0], days="Mo We"), plain.trains[1]]
    instance = type(plain)(**plain.tables() | {"trains": trains}, parameters=plain.parameters)
    lock = railga.timetable.Plan((Timing("up", 60, meets=(Meet(0, 1, 20),)), Timing(NASTY, 70)))
    page = show(railga.solve(instance, lock=lock))
    counts = {
        name: page.locator(f"#graph .{name}").count() for name in ("train", "siding", "meet", "closure")
    }
    assert counts == {"train": 2 + 7, "siding": 1, "meet": 2, "closure": 7}
    assert sorted(set(page.locator("#graph .train text").all_text_contents())) == [NASTY[:15] + "…", "up"]
    assert len({train.get_attribute("color") for train in page.locator("#graph .train").all()}) == 2
    assert page.locator("#graph .meet title").last.text_content() == (
        f"up stands for 20 minutes and meets {NASTY}, from We 01:30"
    )
    assert "Su" in page.text_content("#graph") and page.title() != "hit"


def test_the_fullest_comparison_fits_one_sheet_and_each_subject_has_its_own(browser, tmp_path):
    before, after = (railga.generate("service-plan", seed=seed, rules=True) for seed in (1, 2))
    plans = [railga.solve(instance, iterations=0).plan for instance in (before, after)]
    railga.write_report(
        railga.compare(
            before, *plans, after_instance=after.with_parameters(min_days=7, max_blocks_per_train=1)
        ),
        tmp_path / "both.html",
    )
    railga.write_report(
        plans[0], tmp_path / "some.html", instance=before, shipments=[s.id for s in before.shipments[:3]]
    )
    page, counts = browser.new_page(offline=True), []
    for name in ("both", "some"):
        page.goto((tmp_path / f"{name}.html").as_uri())
        counts.append(len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))))
    assert counts == [1, 3]


def test_a_caution_leads_to_its_train(show):
    folder = ROOT / "docs" / "running-plan"
    instance = railga.read(folder / "railway")
    page = show(railga.read_plan(folder / "book", instance=instance), instance=instance)
    page.get_by_text("Cautions: 3").click()
    page.get_by_role("button", name="Train Local reverses").click()
    assert page.locator("#detail h2").inner_text() == "Train Local"
    assert "Cars per train" in page.locator("#usual").inner_text()


def test_a_simulations_page_leads_from_the_worst_connection_to_its_trains(show):
    instance = simulations.line(yard={"name": NASTY}, train={"max_cars": 9})
    page = show(railga.simulate(instance, simulations.PLAN), title=NASTY)
    assert f"The backlog at {NASTY} keeps growing" in page.inner_text("#notices")
    assert page.locator("#map .lost").count() == 1 and page.locator("#map .yard.full").count() == 1
    assert "A full train" in page.inner_text("#causes") and "99% under" in page.inner_text("#spread")
    page.click("#detail .chips button >> nth=0")
    assert page.inner_text("#detail h2") == f"Connection 1 to 2 at {NASTY}"
    assert page.locator("#waiting-yard option:checked").inner_text() == NASTY[:39] + "…"
    assert page.locator("#waiting .cars").count() == 42
    page.click("#detail .chips button >> nth=1")
    assert page.inner_text("#detail h2") == "Train 2" and "through a full train" in page.inner_text("#detail")
    assert page.locator("#table .chosen").count() == 1


def test_a_simulation_without_cars_has_a_page_too(show):
    with pytest.warns(railga.InputWarning):
        page = show(railga.simulate(simulations.line(cars=0), simulations.PLAN))
    assert "No car is counted" in page.inner_text("#spread")
