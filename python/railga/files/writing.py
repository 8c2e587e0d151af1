"""Writing instances, plans and results. The target's ending chooses the form; without one it is a folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from railga import registry
from railga.comparison import Comparison
from railga.engine.old_reasons import found_for
from railga.engine.plan_text import encoded_tables
from railga.errors import Fault, InputError, refusal, shown
from railga.files.outputs import BOOK, BOOKED, Output, ensure_outputs, folder_sheets, form_of, old_tables
from railga.files.simulation import write_simulation, write_simulation_report
from railga.names import key
from railga.report.comparison import comparison_page
from railga.report.geojson import geojson
from railga.report.page import page
from railga.report.subjects import subject_pages
from railga.result import AnyResult, Result
from railga.simulation.result import Simulation
from railga.system.files import StrPath, explained, write_folder, write_whole
from railga.system.memory import without_collection
from railga.tables import BaseInstance, BasePlan
from railga.tables.forms import folder, json_form, json_plan
from railga.tables.forms.sheets import Sheet, instance_sheets, to_files, with_yard_names
from railga.tables.forms.workbook.writing import to_workbook


def write(
    item: BaseInstance | BasePlan | AnyResult | Simulation,
    path: StrPath,
    *,
    instance: BaseInstance | None = None,
    layout: str | None = None,
) -> None:
    """Write to a `.json`, `.xlsx`, `.xls` or `.ods` file, or to a folder of CSV files (a path with no ending).

    The sheets of a bare plan show loads and costs, so they need its `instance`. So does a `layout`, which
    writes a plan as a "book", or in the form of another program, such as "ras2026".
    """
    if isinstance(item, Simulation):
        if layout is not None:
            raise InputError("a layout is for a plan, and not for a simulation")
        write_simulation(item, Path(path))
        return
    if not isinstance(item, BaseInstance | BasePlan | Result):
        raise InputError(f"{shown(item)} is neither an instance nor a plan")
    if isinstance(item, BaseInstance):
        ensure_outputs([Output(Path(path), "instance")], item, is_saving=True)
    else:
        about = item.instance if isinstance(item, Result) else instance or found_for(item)
        ensure_outputs([Output(Path(path), "plan", layout)], about)
    write_unasked(item, Path(path), instance, layout)


@without_collection()
def write_unasked(
    item: BaseInstance | BasePlan | AnyResult,
    path: Path,
    instance: BaseInstance | None = None,
    layout: str | None = None,
) -> None:
    """`write`, to a path that `ensure_outputs` has passed."""
    with explained(path, "written"):
        form = form_of(path)
        if layout not in (None, BOOK):
            write_whole(path, _laid_out(item, instance, str(layout), path))
        elif form == ".json" and layout is None:
            write_whole(path, json_form.dumps(_document(item)))
        elif form:
            write_whole(
                path,
                to_workbook(
                    _book(item, instance, path) if layout else _sheets(item, instance, path), form, str(path)
                ),
            )
        else:
            sheets = _book(item, instance, path) if layout else _sheets(item, instance, path)
            if isinstance(item, BaseInstance):
                old = old_tables(path, item)
            else:
                names = folder_sheets(_plan_of(item, instance)[1], layout) if layout else sheets
                old = folder.text_files(path, set(map(key, names))) if path.is_dir() else []
            write_folder(path, to_files(sheets), remove=[file.name for file in old])


def ensure_layout(name: str, instance: BaseInstance, path: Path | None) -> None:
    """Raises, before long work, what writing a plan of the instance in that layout would raise after it."""
    if name == BOOK and instance.problem in BOOKED:
        if path is None or form_of(path) == ".json":
            raise InputError(
                Fault(message="a book is a workbook or a folder", remedy="give an output that ends in .xlsx")
            )
        return
    layout = registry.problem_of(instance).layout(name, [BOOK] * (instance.problem in BOOKED))
    if path is None or path.suffix.lower() != ".json":
        raise InputError(
            Fault(message=f"the layout {name} is a JSON file", remedy="give an output that ends in .json")
        )
    layout.prepare(instance)


def _plan_of(
    item: BaseInstance | BasePlan | AnyResult, instance: BaseInstance | None
) -> tuple[BasePlan, BaseInstance]:
    plan, instance = (item.plan, item.instance) if isinstance(item, Result) else (item, instance)
    if instance is None or isinstance(plan, BaseInstance):
        raise InputError("a layout needs a result, or a plan with instance=")
    return registry.problem_of(instance).own_plan(plan), instance


def _laid_out(
    item: BaseInstance | BasePlan | AnyResult, instance: BaseInstance | None, name: str, path: Path
) -> str:
    plan, instance = _plan_of(item, instance)
    ensure_layout(name, instance, path)
    return registry.problem_of(instance).layout(name).plan_text(instance, plan)


def _book(
    item: BaseInstance | BasePlan | AnyResult, instance: BaseInstance | None, path: Path
) -> Mapping[str, Sheet]:
    """It states no total, since that follows the traffic."""
    from railga.book.writing import book_sheets

    plan, instance = _plan_of(item, instance)
    ensure_layout(BOOK, instance, path)
    summary = Sheet(
        ("name", "value"), [("format", json_form.FORMAT), ("problem", instance.problem), ("layout", BOOK)]
    )
    return {**with_yard_names(book_sheets(instance, plan), instance), "summary": summary}  # type: ignore[arg-type]


def write_report(
    item: AnyResult | BasePlan | Comparison | Simulation,
    path: StrPath,
    *,
    instance: BaseInstance | None = None,
    title: str = "",
    yards: Sequence[str] = (),
    trains: Sequence[str] = (),
    shipments: Sequence[str] = (),
) -> None:
    """Write one HTML file that works offline, or GeoJSON if the path ends in `.geojson`.

    A bare plan needs its `instance`, and has no convergence to show. With `yards`, `trains` or `shipments`, the
    file has a page to print for each instead; "*" is all of them. A comparison gives one sheet to print.
    """
    wanted = {"yard": yards, "train": trains, "shipment": shipments}
    if isinstance(item, Simulation):
        if any(wanted.values()):
            raise InputError("a simulation's report is one page, and has none for a yard, train or shipment")
        write_simulation_report(item, Path(path), title)
        return
    if isinstance(item, Comparison):
        if not item._sides or any(wanted.values()) or is_geojson(Path(path)):
            raise InputError("a comparison's report is one HTML page, and needs what railga.compare returned")
        for side, _, _ in item._sides:
            ensure_outputs([Output(Path(path), "file")], side)
        write_whole(
            path,
            comparison_page(
                item, [side[:2] for side in item._sides], [side[2] for side in item._sides], title
            ),
        )
        return
    plan, instance, run = (
        (item.plan, item.instance, item.run()) if isinstance(item, Result) else (item, instance, {})
    )
    if instance is None:
        raise InputError("a report needs a result, or a plan with instance=")
    ensure_outputs([Output(Path(path), "file")], instance)
    write_whole(path, report_text(Path(path), instance, plan, run, title, wanted))


def report_text(
    path: Path,
    instance: BaseInstance,
    plan: BasePlan,
    run: Mapping[str, object],
    title: str,
    wanted: Mapping[str, Sequence[str]],
) -> str:
    """`wanted` has the subjects of printed pages, by their kind."""
    if not any(wanted.values()):
        return geojson(instance, plan) if is_geojson(path) else page(instance, plan, run, title)
    if is_geojson(path):
        raise refusal(
            path, "is GeoJSON, but a yard's, train's or shipment's page is HTML", "end its name in .html"
        )
    listed = {
        kind: [names] if isinstance(names, str) else list(map(str, names)) for kind, names in wanted.items()
    }
    return subject_pages(instance, plan, listed, title)


def is_geojson(path: Path) -> bool:
    return path.suffix.lower() == ".geojson"


def plan_document(plan: BasePlan) -> dict[str, object]:
    """A plan as plain dicts and lists: `format`, `problem` and its tables."""
    return {"format": json_form.FORMAT, "problem": plan.problem, **json_plan.to_document(plan)}


def _document(item: BaseInstance | BasePlan | AnyResult) -> dict[str, object]:
    if isinstance(item, BaseInstance):
        return json_form.to_document(item)
    if isinstance(item, BasePlan):
        return plan_document(item)
    heading = {
        "format": json_form.FORMAT,
        "problem": item.plan.problem,
        "objective": item.objective.as_dict(),
    }
    return {**heading, **encoded_tables(item.plan), "run": item.run()}


def _sheets(
    item: BaseInstance | BasePlan | AnyResult, instance: BaseInstance | None, target: Path
) -> Mapping[str, Sheet]:
    if isinstance(item, BaseInstance):
        return instance_sheets(item)
    if isinstance(item, Result):
        return registry.problem_of(item.instance).sheets(item.instance, item.plan, item.run())
    if instance is None:
        remedy = "pass instance=, or end its name in .json"
        raise refusal(target, "would hold a plan's sheets, which need its instance", remedy)
    problem = registry.problem_of(instance)
    return problem.sheets(instance, problem.own_plan(item), {})
