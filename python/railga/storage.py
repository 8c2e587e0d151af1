"""Reading and writing instances and plans: picks the form from the path, and the problem from the content."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from railga import registry
from railga.errors import Fault, InputError, shown
from railga.files import StrPath, ensure_writable, explained, write_folder, write_whole
from railga.result import Result
from railga.tables import BaseInstance, BasePlan, folder, json_form, plans
from railga.tables.delimited import read_grid
from railga.tables.raw import RawInstance
from railga.tables.text import ReadOptions, read_text


def read(
    path: StrPath,
    *,
    parameters: Mapping[str, object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> BaseInstance:
    """Read an instance from a folder of CSV files, a JSON file or a RAS 2011 CSV file.

    `parameters` override or complete the file's own, and may be text. `decimal` ("." or ",") and `encoding`
    settle what a file leaves ambiguous. Raises `InputError` with every fault found.
    """
    options = ReadOptions(decimal, encoding)
    with explained(path, "read"):
        raw = _read_folder(Path(path), options) if Path(path).is_dir() else _read_file(Path(path), options)
    return registry.find(raw.problem).instance_type.from_raw(raw, parameters)


def read_plan(path: StrPath, *, problem: str | None = None) -> BasePlan:
    """Read a plan's tables from JSON. With `problem`, the file need not name one, and may name no other."""
    place = os.fspath(path)
    document = json_form.parse(read_text(Path(path), ReadOptions()), place)
    found = registry.find(json_form.problem_of(document, place, problem), source=place)
    if problem is not None and found is not registry.find(problem):
        raise InputError(Fault(source=place, message=f"is a plan for {found.name}, not for {problem}"))
    return plans.from_document(found.plan_type, document, place)


def plan_document(plan: BasePlan) -> dict[str, Any]:
    """A plan as plain dicts and lists: `format`, `problem` and its tables."""
    return {"format": json_form.FORMAT, "problem": plan.problem, **plans.to_document(plan)}


def write(item: BaseInstance | BasePlan | Result[Any, Any], path: StrPath) -> None:
    """Write an instance, plan or result to a `.json` file, or an instance to a folder (a path with no ending)."""
    if not isinstance(item, BaseInstance | BasePlan | Result):
        raise InputError(f"{shown(item)} is neither an instance nor a plan")
    target = Path(path)
    with explained(path, "written"):
        if target.suffix.lower() == ".json":
            write_whole(path, json_form.dumps(_document(item)))
        elif isinstance(item, BaseInstance) and (not target.suffix or target.is_dir()):
            write_folder(path, folder.to_files(item), remove=_old_tables(target, item))
        else:
            remedy = "end its name in .json"
            if isinstance(item, BaseInstance):
                remedy += ", or give no ending for a folder of CSV files"
            raise InputError(Fault(source=str(target), message="is not a form to write", remedy=remedy))


def ensure_plan_writable(path: Path, instance_path: Path) -> None:
    """Raise, before a long solve, the `InputError` that writing its plan would raise after it."""
    if path.suffix.lower() != ".json":
        raise InputError(
            Fault(source=str(path), message="is not a form to write", remedy="end its name in .json")
        )
    if path.exists() and path.samefile(instance_path):
        raise InputError(
            Fault(source=str(path), message="is the instance", remedy="give the plan another name")
        )
    ensure_writable(path)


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


def _read_folder(path: Path, options: ReadOptions) -> RawInstance:
    raw = folder.read_parameters(path, options)
    problem = registry.find(raw.problem, source=str(path))
    folder.add_tables(raw, path, problem.instance_type, options)
    return raw


def _read_file(path: Path, options: ReadOptions) -> RawInstance:
    place = str(path)
    text = read_text(path, options)
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        document = json_form.parse(text, place)
        problem = registry.find(json_form.problem_of(document, place), source=place)
        return json_form.to_raw(document, place, problem.instance_type, options.decimal)
    for name in registry.names():
        importer = registry.find(name).importer
        if importer and (raw := importer.to_raw(read_grid(text, place, importer.words, options.decimal))):
            return raw
    remedy = "give a JSON file, a RAS 2011 file, or the folder that holds one CSV file per table"
    raise InputError(Fault(source=place, message="is not an instance", remedy=remedy))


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
