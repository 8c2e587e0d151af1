"""Writing instances, plans and results. The target's ending chooses the form; without one it is a folder."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from railga import registry
from railga.engine.layout import Layout
from railga.errors import Fault, InputError, shown
from railga.report.geojson import geojson
from railga.report.page import page
from railga.result import AnyResult, Result
from railga.system.files import StrPath, ensure_writable, explained, write_folder, write_whole
from railga.tables import BaseInstance, BasePlan, folder, json_form, plans, workbook
from railga.tables.names import key
from railga.tables.schema import tables_of
from railga.tables.sheets import Sheet, instance_sheets, to_files
from railga.tables.text import ReadOptions
from railga.tables.workbook.writing import to_workbook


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
    target = Path(path)
    with explained(path, "written"):
        form = _form(target)
        if layout is not None:
            write_whole(path, _laid_out(item, instance, layout, target))
        elif form == ".json":
            write_whole(path, json_form.dumps(_document(item)))
        elif form:
            write_whole(path, to_workbook(_sheets(item, instance, target), form, str(path)))
        else:
            files = to_files(_sheets(item, instance, target))
            write_folder(
                path, files, remove=_old_tables(target, item) if isinstance(item, BaseInstance) else ()
            )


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
    if isinstance(item, Result):
        write_whole(path, report_text(Path(path), item.instance, item.plan, item.run(), title))
    elif instance is None:
        raise InputError("a report needs a result, or a plan with instance=")
    else:
        write_whole(path, report_text(Path(path), instance, item, {}, title))


def report_text(
    path: Path, instance: BaseInstance, plan: BasePlan, run: Mapping[str, object], title: str
) -> str:
    return geojson(instance, plan) if is_geojson(path) else page(instance, plan, run, title)


def is_geojson(path: Path) -> bool:
    return path.suffix.lower() == ".geojson"


def ensure_target(path: Path, inputs: Iterable[Path], *, is_page: bool = False) -> None:
    """Raise, before long work, the `InputError` that writing would raise after it. No input may be lost."""
    with explained(path, "written"):
        ensure_not_input(path, inputs)
        ensure_writable(path, folder=not is_page and not _form(path))


def ensure_not_input(path: Path, inputs: Iterable[Path]) -> None:
    with explained(path, "written"):
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(
                Fault(source=str(path), message="is also an input", remedy="give the output another name")
            )


def ensure_sources_kept(path: Path, instance: BaseInstance, sources: Sequence[Path]) -> None:
    """Raise if writing the instance would replace one of the files that it was made from."""
    ensure_not_input(path, sources)
    with explained(path, "written"):
        for name in _old_tables(path, instance):
            ensure_not_input(path / name, sources)


def plan_document(plan: BasePlan) -> dict[str, object]:
    """A plan as plain dicts and lists: `format`, `problem` and its tables."""
    return {"format": json_form.FORMAT, "problem": plan.problem, **plans.to_document(plan)}


def _form(path: Path) -> str:
    ending = "" if path.is_dir() else path.suffix.lower()
    if ending not in ("", ".json", *workbook.ENDINGS):
        remedy = "end its name in .json, .xlsx, .xls or .ods, or give no ending for a folder of CSV files"
        remedy += "; GeoJSON is written as a report" * is_geojson(path)
        raise InputError(Fault(source=str(path), message="is not a form to write", remedy=remedy))
    return ending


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
    return {**heading, **plan_document(item.plan), "run": item.run()}


def _sheets(
    item: BaseInstance | BasePlan | AnyResult, instance: BaseInstance | None, target: Path
) -> Mapping[str, Sheet]:
    if isinstance(item, BaseInstance):
        return instance_sheets(item)
    if isinstance(item, Result):
        return registry.problem_of(item.instance).sheets(item.instance, item.plan, item.run())
    if instance is None:
        remedy = "pass instance=, or end its name in .json"
        raise InputError(
            Fault(
                source=str(target),
                message="would hold a plan's sheets, which need its instance",
                remedy=remedy,
            )
        )
    problem = registry.problem_of(instance)
    return problem.sheets(instance, problem.own_plan(item), {})


def _old_tables(path: Path, instance: BaseInstance) -> list[str]:
    """The files of the instance already in a folder. Raises rather than overwrite a user's own."""
    if not path.is_dir():
        return []
    absent = [key(table.field) for table in tables_of(type(instance)) if table.field not in instance.tables()]
    for book in folder.workbooks(path, absent):
        message = f"holds {book.name}, which would be read as a part of the instance"
        raise InputError(Fault(source=str(path), message=message, remedy="choose another folder"))
    clashing = folder.table_files(path, type(instance))
    try:
        old_problem = folder.read_parameters(path, ReadOptions()).problem
    except InputError:
        if not clashing:
            return []
        message = f"holds {', '.join(clashing)} but no instance, so they will not be overwritten"
        raise InputError(Fault(source=str(path), message=message, remedy="choose another folder")) from None
    with suppress(InputError):  # The tables of a problem that we do not know cannot be told from other files.
        clashing += folder.table_files(path, registry.find(old_problem).instance_type)
    return clashing
