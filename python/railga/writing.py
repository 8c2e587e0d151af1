"""Writing instances, plans and results. The target's ending chooses the form; without one it is a folder."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from railga import registry
from railga.errors import Fault, InputError, shown
from railga.files import StrPath, ensure_writable, explained, write_folder, write_whole
from railga.result import Result
from railga.tables import BaseInstance, BasePlan, folder, json_form, plans, workbook
from railga.tables.sheets import Sheet, instance_sheets, to_files
from railga.tables.text import ReadOptions
from railga.tables.workbook.writing import to_workbook


def write(
    item: BaseInstance | BasePlan | Result[Any, Any], path: StrPath, *, instance: BaseInstance | None = None
) -> None:
    """Write to a `.json`, `.xlsx`, `.xls` or `.ods` file, or to a folder of CSV files (a path with no ending).

    The sheets of a bare plan show loads and costs, so they need its `instance`.
    """
    if not isinstance(item, BaseInstance | BasePlan | Result):
        raise InputError(f"{shown(item)} is neither an instance nor a plan")
    target = Path(path)
    with explained(path, "written"):
        form = _form(target)
        if form == ".json":
            write_whole(path, json_form.dumps(_document(item)))
        elif form:
            write_whole(path, to_workbook(_sheets(item, instance, target), form, str(path)))
        else:
            files = to_files(_sheets(item, instance, target))
            write_folder(
                path, files, remove=_old_tables(target, item) if isinstance(item, BaseInstance) else ()
            )


def ensure_target(path: Path, inputs: Iterable[Path], *, page: bool = False) -> None:
    """Raise, before long work, the `InputError` that writing would raise after it. No input may be lost."""
    with explained(path, "written"):
        ensure_not_input(path, inputs)
        ensure_writable(path, folder=not page and not _form(path))


def ensure_not_input(path: Path, inputs: Iterable[Path]) -> None:
    with explained(path, "written"):
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(
                Fault(source=str(path), message="is also an input", remedy="give the output another name")
            )


def plan_document(plan: BasePlan) -> dict[str, Any]:
    """A plan as plain dicts and lists: `format`, `problem` and its tables."""
    return {"format": json_form.FORMAT, "problem": plan.problem, **plans.to_document(plan)}


def _form(path: Path) -> str:
    ending = "" if path.is_dir() else path.suffix.lower()
    if ending not in ("", ".json", *workbook.ENDINGS):
        remedy = "end its name in .json, .xlsx, .xls or .ods, or give no ending for a folder of CSV files"
        raise InputError(Fault(source=str(path), message="is not a form to write", remedy=remedy))
    return ending


def _document(item: BaseInstance | BasePlan | Result[Any, Any]) -> dict[str, Any]:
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
    item: BaseInstance | BasePlan | Result[Any, Any], instance: BaseInstance | None, target: Path
) -> Mapping[str, Sheet]:
    if isinstance(item, BaseInstance):
        return instance_sheets(item)
    if isinstance(item, Result):
        return plan_sheets(item.instance, item.plan, item.run())
    if instance is None:
        remedy = "pass instance=, or end its name in .json"
        raise InputError(
            Fault(
                source=str(target),
                message="would hold a plan's sheets, which need its instance",
                remedy=remedy,
            )
        )
    return plan_sheets(instance, item, {})


def plan_sheets(instance: BaseInstance, plan: BasePlan, run: Mapping[str, Any]) -> dict[str, Sheet]:
    """The summary, then the problem's own tables."""
    from railga.solving import check

    verdict = check(instance, plan)
    summary = [
        ("format", json_form.FORMAT),
        ("problem", instance.problem),
        *((term, round(value, 6)) for term, value in verdict.objective.as_dict().items()),
        *((name, value) for name, value in run.items() if not isinstance(value, list)),
        *(("note", note) for note in run.get("notes", ())),
        *(("warning", text) for text in run.get("warnings", ())),
        *(("violation", str(violation)) for violation in verdict.violations),
    ]
    return {
        "summary": Sheet(("name", "value"), summary),
        **registry.find(instance.problem).tabulate(instance, plan),
    }


def _old_tables(path: Path, instance: BaseInstance) -> list[str]:
    """The files of the instance already in a folder. Raises rather than overwrite a user's own."""
    if not path.is_dir():
        return []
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
