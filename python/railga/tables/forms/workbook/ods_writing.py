"""Rows as an ods file, written a row at a time.

The libraries for it take many times as long on a large table, and the quicker ones leave runs of spaces and
line breaks as they are, which OpenDocument lets a reader collapse.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from xml.sax.saxutils import escape, quoteattr

Cell = str | float | None

_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_NAMESPACE = "urn:oasis:names:tc:opendocument:xmlns"
_COLLAPSIBLE = re.compile(r"(?<![^ \t]) | $")
_STYLES = (
    '<office:styles><number:text-style style:name="AsTyped"><number:text-content/></number:text-style>'
    '<style:style style:name="Default" style:family="table-cell"/>'
    '<style:style style:name="Words" style:family="table-cell" style:parent-style-name="Default" '
    'style:data-style-name="AsTyped"/>'
    '<style:style style:name="Header" style:family="table-cell" style:parent-style-name="Words">'
    '<style:text-properties fo:font-weight="bold"/></style:style></office:styles>'
)


def write_ods(buffer: io.BytesIO, grids: Mapping[str, Sequence[Sequence[Cell]]]) -> None:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{path}" manifest:media-type="{kind}"/>'
        for path, kind in (("/", _TYPE), ("content.xml", "text/xml"), ("styles.xml", "text/xml"))
    )
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _TYPE, zipfile.ZIP_STORED)
        archive.writestr(
            "META-INF/manifest.xml", f"{_opening('manifest:manifest')}{entries}</manifest:manifest>"
        )
        styles = _opening("office:document-styles", "style:style", "number:datastyle", "fo:xsl-fo-compatible")
        archive.writestr("styles.xml", f"{styles}{_STYLES}</office:document-styles>")
        with io.TextIOWrapper(archive.open("content.xml", "w"), "utf-8", newline="") as content:
            content.writelines(_content(grids))


def _opening(root: str, *others: str) -> str:
    """A part's start. Each of `others` is a further prefix and the name of its namespace."""
    prefix = root.partition(":")[0]
    pairs = [(prefix, prefix), *(other.split(":") for other in others)]
    declared = " ".join(f'xmlns:{short}="{_NAMESPACE}:{name}:1.0"' for short, name in pairs)
    return f'<?xml version="1.0" encoding="UTF-8"?><{root} {declared} {prefix}:version="1.2">'


def _content(grids: Mapping[str, Sequence[Sequence[Cell]]]) -> Iterator[str]:
    yield _opening("office:document-content", "table:table", "text:text")
    yield "<office:body><office:spreadsheet>"
    for name, rows in grids.items():
        yield f"<table:table table:name={quoteattr(name)}>"
        yield f'<table:table-column table:number-columns-repeated="{len(rows[0])}"/>'
        for number, row in enumerate(rows):
            cells = "".join(_cell(cell, "Words" if number else "Header") for cell in row)
            yield f"<table:table-row>{cells}</table:table-row>"
        yield "</table:table>"
    yield "</office:spreadsheet></office:body></office:document-content>"


def _cell(cell: Cell, text_style: str) -> str:
    if cell is None:
        return "<table:table-cell/>"
    if not isinstance(cell, str):
        return f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'
    lines = (_COLLAPSIBLE.sub("<text:s/>", escape(line)) for line in cell.split("\n"))
    paragraphs = "".join(f"<text:p>{line}</text:p>" for line in lines)
    return (
        f'<table:table-cell table:style-name="{text_style}" office:value-type="string">'
        f"{paragraphs}</table:table-cell>"
    )
