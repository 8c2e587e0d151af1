"""Writing files whole or not at all, with the system's refusals put into words."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from railga.errors import refusal
from railga.system.signals import uninterrupted

StrPath = str | os.PathLike[str]


@contextmanager
def explained(path: StrPath, action: str) -> Iterator[None]:
    """Turn an error of the operating system into an `InputError`: `path` "cannot be `action`"."""
    try:
        if "\0" in os.fspath(path):
            raise OSError("its name holds a null character")
        yield
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise refusal(os.fspath(path), f"cannot be {action}: {reason}") from error


def ensure_writable(path: StrPath, *, folder: bool = False) -> None:
    """Raise now the `InputError` that writing a file (or `folder`) would raise later. Leaves no trace."""
    with explained(path, "written"):
        if not folder and is_stream(Path(path)):
            return
        target = _checked_target(path, folder)
        probe = _scratch(target if target.is_dir() else target.parent)
        with uninterrupted():
            probe.touch(exist_ok=False)
            probe.unlink()


def write_whole(path: StrPath, data: bytes | str) -> None:
    """Write a file so that a reader finds either the old content or all of the new. Text is UTF-8."""
    with explained(path, "written"):
        if is_stream(Path(path)):
            Path(path).write_bytes(_encoded(data))
            return
        target = _checked_target(path, folder=False)
        draft = _scratch(target.parent)
        with uninterrupted():
            try:
                _write(draft, data, like=target)
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)


def write_folder(path: StrPath, files: Mapping[str, bytes | str], *, remove: Iterable[str] = ()) -> None:
    """Put `files` into a folder and take the files named in `remove` out of it: all of that, or none.

    Whatever else the folder holds is left alone.
    """
    with explained(path, "written"), uninterrupted():
        target = _checked_target(path, folder=True)
        exists = target.exists()
        draft = _scratch(target if exists else target.parent)
        draft.mkdir()
        try:
            for name, data in files.items():
                _write(draft / name, data, like=target / name)
            if exists:
                _swap_in(draft, target, list(files), list(remove))
            else:
                draft.rename(target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _swap_in(draft: Path, target: Path, new: list[str], remove: list[str]) -> None:
    for name in (*new, *remove):
        if (target / name).is_dir():
            raise OSError(f"{name} in it is a folder")
    aside = _scratch(target)
    aside.mkdir()
    # Old files leave first: where names ignore case, Yards.csv and yards.csv are one file.
    moves = [(target / name, aside / name) for name in dict.fromkeys((*remove, *new))]
    moves += [(draft / name, target / name) for name in new]
    done = []
    try:
        for origin, destination in moves:
            if os.path.lexists(origin):
                origin.replace(destination)
                done.append((origin, destination))
    except BaseException:
        for origin, destination in reversed(done):
            destination.replace(origin)
        aside.rmdir()
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _checked_target(path: StrPath, folder: bool) -> Path:
    target = Path(os.path.realpath(path))  # A symbolic link stays, and its file changes.
    if not target.parent.is_dir():
        raise OSError("the folder to hold it does not exist")
    if target.exists() and target.is_dir() != folder:
        raise OSError("it is a file, not a folder" if folder else "it is a folder, not a file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


def is_stream(path: Path) -> bool:
    """Devices and pipes, such as standard output, are written to and never replaced."""
    return path.is_char_device() or path.is_fifo()


def _scratch(folder: Path) -> Path:
    return folder / f".railga-{secrets.token_hex(6)}.tmp"


def _encoded(data: bytes | str) -> bytes:
    return data.encode() if isinstance(data, str) else data


def _write(path: Path, data: bytes | str, *, like: Path) -> None:
    with path.open("xb") as file:
        with suppress(OSError):  # There may be no old file, and not every file system has permissions.
            if like.is_file():
                shutil.copymode(like, path)
        file.write(_encoded(data))
        file.flush()
        os.fsync(file.fileno())
