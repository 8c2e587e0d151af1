"""Writing instances, plans and results. The target's ending chooses the form; without one it is a folder."""

from collections.abc import Mapping
from pathlib import Path

from railga import registry
from railga.engine.layout import Layout
from railga.engine.old_reasons import found_for
from railga.engine.plan_text import encoded_tables
from railga.errors import Fault, InputError, refusal, shown
from railga.files.outputs import Output, ensure_outputs, form_of, old_tables
from railga.names import key
from railga.report.geojson import geojson
from railga.report.page import page
from railga.result import AnyResult, Result
from railga.system.files import StrPath, explained, write_folder, write_whole
from railga.system.memory import without_collection
from railga.tables import BaseInstance, BasePlan
from railga.tables.forms import folder, json_form, json_plan
from railga.tables.forms.sheets import Sheet, instance_sheets, to_files
from railga.tables.forms.workbook.writing import to_workbook


def write(
    item: BaseInstance | BasePlan | AnyResult,
    path: StrPath,
    *,
    instance: BaseInstance | None = None,
    layout: str | None = None,
) -> None:
    """Write to a `.json`, `.xlsx`, `.xls` or `.ods` file, or to a folder of CSV files (a path with no ending).

    The sheets of a bare plan show loads and costs, so they need its `instance`. So does a `layout`, which
    writes a plan in the form of another program, such as "ras2026".
    """
    if not isinstance(item, BaseInstance | BasePlan | Result):
        raise InputError(f"{shown(item)} is neither an instance nor a plan")
    if isinstance(item, BaseInstance):
        ensure_outputs([Output(Path(path), "instance")], item, is_saving=True)
    else:
        about = item.instance if isinstance(item, Result) else instance or found_for(item)
        ensure_outputs([Output(Path(path), "plan")], about)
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
        if layout is not None:
            write_whole(path, _laid_out(item, instance, layout, path))
        elif form == ".json":
            write_whole(path, json_form.dumps(_document(item)))
        elif form:
            write_whole(path, to_workbook(_sheets(item, instance, path), form, str(path)))
        else:
            sheets = _sheets(item, instance, path)
            if isinstance(item, BaseInstance):
                old = old_tables(path, item)
            else:
                old = folder.text_files(path, set(map(key, sheets))) if path.is_dir() else []
            write_folder(path, to_files(sheets), remove=[file.name for file in old])


def ensure_layout(name: str, instance: BaseInstance, path: Path | None) -> Layout[BaseInstance, BasePlan]:
    """Raises, before long work, what writing a plan of the instance in that layout would raise after it."""
    layout = registry.problem_of(instance).layout(name)
    if path is None or path.suffix.lower() != ".json":
        raise InputError(
            Fault(message=f"the layout {name} is a JSON file", remedy="give an output that ends in .json")
        )
    layout.prepare(instance)
    return layout


def _laid_out(
    item: BaseInstance | BasePlan | AnyResult, instance: BaseInstance | None, name: str, path: Path
) -> str:
    plan, instance = (item.plan, item.instance) if isinstance(item, Result) else (item, instance)
    if instance is None or isinstance(plan, BaseInstance):
        raise InputError("a layout needs a result, or a plan with instance=")
    return ensure_layout(name, instance, path).plan_text(
        instance, registry.problem_of(instance).own_plan(plan)
    )


def write_report(
    item: AnyResult | BasePlan, path: StrPath, *, instance: BaseInstance | None = None, title: str = ""
) -> None:
    """Write one HTML file that works offline, or GeoJSON if the path ends in `.geojson`.

    A bare plan needs its `instance`, and has no convergence to show.
    """
    plan, instance, run = (
        (item.plan, item.instance, item.run()) if isinstance(item, Result) else (item, instance, {})
    )
    if instance is None:
        raise InputError("a report needs a result, or a plan with instance=")
    ensure_outputs([Output(Path(path), "file")], instance)
    write_whole(path, report_text(Path(path), instance, plan, run, title))


def report_text(
    path: Path, instance: BaseInstance, plan: BasePlan, run: Mapping[str, object], title: str
) -> str:
    return geojson(instance, plan) if is_geojson(path) else page(instance, plan, run, title)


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
