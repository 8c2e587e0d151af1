"""The one folder in which the workbench writes, and saving a version there."""

import hashlib
import math
import os
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from railga.errors import InputError, refusal, shown
from railga.files.outputs import BOOK, Output, ensure_outputs
from railga.files.reading import read_plan
from railga.files.writing import ensure_layout, write_unasked
from railga.system.journal import digest
from railga.tables import BaseInstance, BasePlan
from railga.tables.forms.folder import has_table
from railga.workbench.versions import Version

ENDING = ".workbench"


class ExistsError(InputError):
    """The planner is to say that these files may be replaced."""


@dataclass(frozen=True)
class Files:
    """Those that were opened, with the options of the command that say how to read the instance."""

    instance: Path
    plan: Path | None
    folder: Path
    options: Sequence[str] = ()
    refits: bool = False
    #: What each held when it was last read or written here.
    held: dict[Path, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.held.update((path, _contents(path)) for path in (self.instance, self.plan) if path)

    def outdated(self) -> list[Path]:
        """Those that another program has changed since."""
        return [path for path, held in self.held.items() if _contents(path) != held]

    @property
    def source(self) -> str:
        """Stays the same while the plan's file does. The plan itself may not, since a book follows the traffic."""
        return digest(self.held[self.plan], self.refits) if self.plan else ""

    @property
    def journal(self) -> Path:
        names = (path.resolve().name for path in (self.instance, self.plan) if path)
        return self.within("+".join(names) + ENDING)

    def within(self, name: str) -> Path:
        """Also after any symbolic link is followed."""
        folder = Path(os.path.realpath(self.folder))
        if "\0" in name or folder not in Path(os.path.realpath(folder / name)).parents:
            raise refusal(
                shown(name), f"is not within the folder {folder}", "give only a name, such as plan.xlsx"
            )
        return folder / name

    def target(self, name: str) -> Path:
        path = self.within(name := name.strip())
        if any(part.startswith(".") or part.endswith(ENDING) for part in Path(name).parts):
            raise refusal(shown(name), "is a hidden file's name, or the workbench's own", "choose another")
        return path

    def is_plan(self, path: Path) -> bool:
        return self.plan is not None and os.path.realpath(path) == os.path.realpath(self.plan)


def _contents(path: Path) -> str:
    """A digest of a file, or of a folder's tables."""
    found = hashlib.sha256()
    with suppress(OSError):
        # A spreadsheet program marks an open file by one that begins with a point or a tilde.
        for file in sorted(path.glob("[!.~]*")) if path.is_dir() else [path]:
            found.update(file.read_bytes() if file.is_file() and file.suffix != ENDING else b"")
    return found.hexdigest()


def save(
    files: Files,
    opened: BaseInstance,
    version: Version,
    name: str,
    railway: str,
    *,
    as_book: bool,
    may_replace: bool,
) -> tuple[list[str], BasePlan | None]:
    """Gives what to tell the planner; and the plan as its file now gives it, if that is the one which was opened."""
    instance, path, layout = version.instance, files.target(name), BOOK if as_book else None
    outputs = [Output(path, "plan", layout)]
    if instance is not opened:
        if not railway.strip():
            raise InputError(
                "this scenario has changed the railway, so its plan needs that too; give it a name"
            )
        outputs.append(Output(files.target(railway), "instance"))
    if layout:
        ensure_layout(layout, instance, path)
    elif path.is_dir() and has_table(path, "block_book"):
        raise refusal(path, "holds a plan book", "save it as a book, or under another name")
    # A book that the planner has typed may be replaced too, if it is the one that was opened.
    is_own = bool(layout) and path.is_dir() and files.is_plan(path)
    ensure_outputs(outputs[is_own:], opened, inputs=[files.instance], plans=[files.plan])
    outdated, is_plan = files.outdated(), files.is_plan(path)
    if (taken := [each.path.name for each in outputs if os.path.lexists(each.path)]) and not may_replace:
        loss = (
            ", and another program has changed the plan since it was opened; to replace it loses that change"
        )
        raise ExistsError(
            f"the folder already has {' and '.join(taken)}" + loss * (is_plan and files.plan in outdated)
        )
    for output in reversed(outputs):
        write_unasked(
            version.plan if output.kind == "plan" else instance, output.path, instance, output.layout
        )
    again = read_plan(path, instance=instance)
    said = [f"Saved {' and '.join(str(each.path) for each in outputs)}."]
    if outputs[1:]:
        said += _scores(version, again, [outputs[1].path, path], (), as_book)
    elif files.instance in outdated:
        said.append(
            f"The railway in {files.instance.name} has been changed, so the plan may cost otherwise there."
        )
    else:
        said += _scores(version, again, [files.instance, path], files.options, as_book)
    if not (is_plan and files.plan):
        return said, None
    files.held[files.plan] = _contents(files.plan)
    return said, again if instance is opened else read_plan(path, instance=opened)


def _scores(
    version: Version, saved: BasePlan, paths: Sequence[Path], options: Sequence[str], is_book: bool
) -> Iterator[str]:
    """The command that checks what was saved, and what that gives."""
    total, own = version.problem.check(version.instance, saved).objective.total, version.score.terms["total"]
    words = ("./" * word.startswith("-") + word for word in map(os.path.relpath, paths))
    yield f"{shlex.join(['railga', 'check', *words, *options])} gives {total:,.2f}."
    if not math.isclose(total, own, rel_tol=1e-9, abs_tol=0.005):
        why = ": a book holds no volumes, so the pieces of a block are filled anew. To keep them, save a plan"
        yield f"That is {total - own:+,.2f} against the workbench{why * is_book}."
