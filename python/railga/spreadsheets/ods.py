"""The findings in an ods file."""

import io
import re
import zipfile
from xml.etree import ElementTree

from railga.spreadsheets.cells import Area
from railga.spreadsheets.findings import NOT_CALCULATED, PADDED, Findings

_LIBRARY = re.compile(rb"generator>[^<]*(odfpy|odfdo|ezodf|lpod)", re.IGNORECASE)
_PADDED = re.compile(rb'"float"[^>]*>\s*<text:p>(?:0[0-9]|[-0-9.,]*[^-0-9.,<])')
_ERROR = re.compile(r"#[A-Z][A-Z/0]*[!?]?|Err:\d+")


def scan(archive: zipfile.ZipFile) -> Findings:
    findings, xml = Findings(has_merged=True), archive.read("content.xml")
    if not any(word in xml for word in (b"formula", b"-spanned", b"visibility")) and not _PADDED.search(xml):
        return findings
    is_calculated = not ("meta.xml" in archive.namelist() and _LIBRARY.search(archive.read("meta.xml")))
    sheet, row = "", 1
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        step = event, element.tag.rpartition("}")[2]
        if step == ("start", "table"):
            sheet, row = _attributes(element).get("name", ""), 1
        elif step == ("end", "table-row"):
            rows, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
            if _attributes(element).get("visibility", "visible") != "visible":
                findings.hidden[sheet].append(range(row, row + rows))
            for cell in element:
                found = _attributes(cell)
                columns = int(found.get("number-columns-repeated", 1))
                if (span := _span(found, "number", row, column)) != (row, column, row, column):
                    findings.merged[sheet].append(span)
                repeats = Area(row, column, row + rows - 1, column + columns - 1)
                if found.get("value-type") == "float" and PADDED.fullmatch(
                    shows := cell.findtext("{*}p", "")
                ):
                    findings.padded[sheet].append((repeats, shows))
                if "formula" in found and (text := _failure(cell, found, is_calculated)):
                    findings.failed[sheet].append(
                        (max(repeats, _span(found, "number-matrix", row, column)), text)
                    )
                column += columns
            row += rows
            element.clear()
    return findings


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """By local name. LibreOffice's own `value-type`, which knows errors, follows the standard's and so wins."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _span(found: dict[str, str], prefix: str, row: int, column: int) -> Area:
    rows, columns = (int(found.get(f"{prefix}-{way}-spanned", 1)) for way in ("rows", "columns"))
    return Area(row, column, row + rows - 1, column + columns - 1)


def _failure(cell: ElementTree.Element, found: dict[str, str], is_calculated: bool) -> str | None:
    """What a formula's cell shows, unless that is a result. Only a calculation leaves a paragraph to show."""
    paragraphs = cell.findall("{*}p")
    text = "".join(part for paragraph in paragraphs for part in paragraph.itertext()).strip()
    kind = found.get("value-type")
    if kind == "error" or (kind != "string" and _ERROR.fullmatch(text)):
        return text or NOT_CALCULATED
    if kind is None and text:
        return NOT_CALCULATED  # It shows something, but stores no value.
    if kind in (None, "string"):
        is_dummy = not (text or found.get("string-value"))
    else:
        is_dummy = found.get("value") in ("0", "0.0")
    has_result = is_calculated and (paragraphs or "string-value" in found)
    return NOT_CALCULATED if is_dummy and not has_result else None
