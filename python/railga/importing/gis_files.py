"""Shapefiles, loose or zipped, and GeoPackages, as files that GDAL can safely be given."""

import codecs
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from railga.errors import InputError, refusal
from railga.system.files import explained

#: How each kind of file begins. GDAL goes by the content, and other content could send it to an address.
ENDINGS = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00"}
#: Of all the files of a zipped shapefile together.
MAX_UNPACKED_BYTES = 2**32
_COMPANIONS = {".shp": (".shp", ".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg", ".gpkg-wal")}
_OF_WORKBOOKS = frozenset(("[Content_Types].xml", "mimetype"))
#: In a path, pyogrio takes these for parts of an address.
_MARKS = frozenset("!;?")
#: Where a dBase file names its code page, and the values that programs write whatever the page is.
_CODE_PAGE_AT, _NO_CODE_PAGE = 29, (b"", b"\x00", b"\x57")


def zipped(path: Path) -> list[str]:
    """The shapefiles in it, without their ending, if it is an archive."""
    if path.suffix.lower() != ".zip":
        return []
    with _archive(path) as archive:
        names = list(map(PurePosixPath, archive.namelist()))
    found = [name for name in names if name.suffix.lower() == ".shp" and not name.name.startswith("._")]
    if not found and _OF_WORKBOOKS.isdisjoint(map(str, names)):
        remedy = "unpack it, and name the file or folder to read"
        raise refusal(path, "is an archive without a shapefile", remedy)
    return [str(name.with_suffix("")) for name in found]


@contextmanager
def opened(path: Path, member: str | None = None) -> Iterator[Path]:
    """The file itself or a copy; or the shapefile `member` of an archive."""
    if member is None and _MARKS.isdisjoint(str(path.resolve())):
        yield _checked(path.resolve(), path)
        return
    with tempfile.TemporaryDirectory() as name:
        ending = ".shp" if member else path.suffix.lower()
        copy = Path(name, f"map{ending}")
        if member:
            _unpack(path, member, copy)
        else:
            with explained(path, "read"):
                for own in _COMPANIONS[ending]:
                    if found := _beside(path, own):
                        shutil.copyfile(found, copy.with_suffix(own))
        yield _checked(copy, path)


def has_code_page(shapefile: Path) -> bool:
    """Whether its table alone names one, which GDAL then follows."""
    if (table := _beside(shapefile, ".dbf")) is None or _beside(shapefile, ".cpg"):
        return False
    with table.open("rb") as file:
        return file.read(_CODE_PAGE_AT + 1)[_CODE_PAGE_AT:] not in _NO_CODE_PAGE


def stated_encoding(shapefile: Path) -> str | None:
    """That of its .cpg file, if it is a known one. GDAL would take any other for Latin-1."""
    if (page := _beside(shapefile, ".cpg")) is None:
        return None
    with page.open("rb") as file:
        name = file.read(100).decode("ascii", "ignore").strip()
    if found := re.fullmatch(r"(?:ANSI|OEM)?\s*(8859)?[-_]?(\d+)", name, re.IGNORECASE):
        name = f"iso8859-{found[2]}" if found[1] else f"cp{found[2]}"
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return None
    return codecs.lookup(name).name


def _beside(path: Path, ending: str) -> Path | None:
    return next(filter(Path.is_file, map(path.with_suffix, (ending, ending.upper()))), None)


def _checked(file: Path, path: Path) -> Path:
    with explained(path, "read"), file.open("rb") as stream:
        if not stream.read(16).startswith(ENDINGS[file.suffix.lower()]):
            raise refusal(path, f"is not a {file.suffix} file", "export it again")
    return file


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with explained(path, "read"), zipfile.ZipFile(path) as archive:
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        remedy = "unpack it, and name the .shp file"
        raise refusal(path, f"cannot be unpacked: {error}", remedy) from None


def _unpack(path: Path, member: str, copy: Path) -> None:
    with _archive(path) as archive:
        entries = {str(PurePosixPath(entry.filename)).lower(): entry for entry in archive.infolist()}
        own = {end: entry for end in _COMPANIONS[".shp"] if (entry := entries.get(member.lower() + end))}
        if sum(entry.file_size for entry in own.values()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it holds over {MAX_UNPACKED_BYTES / 2**30:g} GiB")
        for ending, entry in own.items():
            with archive.open(entry) as source, copy.with_suffix(ending).open("wb") as target:
                shutil.copyfileobj(source, target)
