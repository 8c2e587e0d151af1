"""From a file's bytes to text, whatever saved it."""

import codecs
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from railga.errors import InputError, refusal, shown, warn
from railga.system.files import explained
from railga.system.limits import MAX_FILE_BYTES
from railga.tables.forms.code_pages import guess_code_page

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NAME_IT = (
    "name its encoding with the option encoding (--encoding, or that key of a recipe), or save it as UTF-8"
)
_OPENED: ContextVar[list[Path]] = ContextVar("opened")


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about files that do not say it themselves."""

    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the option decimal is '.' or ',', not {shown(self.decimal)}")
        try:
            "a".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{shown(self.encoding)} is not a known encoding, such as cp1252") from None


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOK_MARKS)


def read_text(path: Path, options: ReadOptions) -> str:
    return decode(read_bytes(path), str(path), options.encoding)


@contextmanager
def files_read() -> Iterator[list[Path]]:
    """Gathers the files that are read meanwhile, in whatever form."""
    paths: list[Path] = []
    token = _OPENED.set(paths)
    try:
        yield paths
    finally:
        _OPENED.reset(token)


def read_bytes(path: Path, most: int | None = None) -> bytes:
    _OPENED.get([]).append(path)
    most = most or MAX_FILE_BYTES
    data = bytearray()
    with explained(path, "read"), path.open("rb") as file:
        while chunk := file.read(2**20):
            data += chunk
            if len(data) > most:
                raise refusal(path, f"is over {most / 2**20:g} MiB")
    return bytes(data)


def decode(data: bytes, place: str, encoding: str | None, companions: Iterable[bytes] = ()) -> str:
    """Unicode is recognised; `encoding` is for anything else, and is guessed with a warning if not given.

    `companions` are all the files saved together with this one. They get one guess, so that their ids agree.
    """
    if is_workbook(data):
        message = "is a workbook or an archive, where text is expected"
        raise refusal(place, message, "save it as CSV")
    encoding = _unicode_form(data) or encoding or _guess(data, place, companions)
    try:
        # Some Windows programs still end a text file with Ctrl-Z.
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError:
        raise refusal(place, f"is not {encoding} text", _NAME_IT) from None
    if "\0" in text:
        raise refusal(place, "is damaged, or is not a text file")
    return text


def guessed_encoding(data: bytes, place: str) -> str | None:
    """What `decode` would guess, with its warning. `None` for Unicode."""
    return None if _unicode_form(data) else _guess(data, place, ())


def _guess(data: bytes, place: str, companions: Iterable[bytes]) -> str:
    _refuse_damaged_utf8(data, place)
    encoding = guess_code_page(
        b"\n".join(other for other in companions or [data] if not _unicode_form(other))
    )
    warn(f"{place}: is not UTF-8, and was read as {encoding}; if names look wrong, {_NAME_IT}")
    return encoding


def _unicode_form(data: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding
    try:
        data.decode()
    except UnicodeError:
        return None
    return "utf-8"


def _refuse_damaged_utf8(data: bytes, place: str) -> None:
    """A code page would read a UTF-8 file with a stray byte without complaint, and garble all its accents."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    # Text in an East Asian code page is valid UTF-8 here and there by chance, but never mostly.
    if broken and sound > 2 * broken:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        remedy = f"retype that line; if the file is not UTF-8, {_NAME_IT}"
        raise refusal(place, "has a byte that is not UTF-8", remedy, row=line)
