"""The findings in an xlsx file."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from railga.spreadsheets.cells import Area
from railga.spreadsheets.findings import NOT_CALCULATED, Findings, digit_pattern, padded_text


def scan(archive: zipfile.ZipFile) -> Findings:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {entry.get("Id"): posixpath.join("/xl", entry.get("Target", ""))[1:] for entry in relations}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    findings, is_calculated = Findings(), _is_calculated(book, archive)
    patterns = _digit_patterns(archive)
    for sheet in book.iterfind(".//{*}sheet"):
        relation = next(value for name, value in sheet.items() if name.endswith("}id"))
        xml = archive.read(parts[relation])
        if patterns or re.search(rb"""t=["']e["']|<(\w+:)?f[ >/]|hidden=["'][1t]""", xml):
            _scan_sheet(xml, sheet.get("name", ""), findings, is_calculated, patterns)
    return findings


def _digit_patterns(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the number of a cell's style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {
        entry.get("numFmtId"): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(number): pattern
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (pattern := digit_pattern(codes.get(style.get("numFmtId"), "")))
    }


def _is_calculated(book: ElementTree.Element, archive: zipfile.ZipFile) -> bool:
    """Libraries that cannot calculate say that the results are still to come. Excel lists those that it has."""
    settings = book.find("{*}calcPr")
    is_pending = settings is not None and (
        settings.get("fullCalcOnLoad") in ("1", "true") or settings.get("calcOnSave") in ("0", "false")
    )
    return not is_pending or "xl/calcChain.xml" in archive.namelist()


def _scan_sheet(
    xml: bytes, name: str, findings: Findings, is_calculated: bool, patterns: dict[str, str]
) -> None:
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), -1
        if element.get("hidden") in ("1", "true"):
            findings.hidden[name].append(range(row, row + 1))
        for cell in element.iterfind("{*}c"):
            column = _position(cell.get("r", ""))[1] if "r" in cell.attrib else column + 1
            value, kind, formula = cell.findtext("{*}v"), cell.get("t", "n"), cell.find("{*}f")
            pattern = patterns.get(cell.get("s", "")) if kind == "n" else None
            if kind == "e":
                findings.failed[name].append((Area(row, column, row, column), value or NOT_CALCULATED))
            elif formula is not None and _lacks_result(cell, is_calculated):
                # An array formula stands only in the first of its cells.
                last = formula.get("ref", "").rpartition(":")[2] if formula.get("t") == "array" else ""
                area = Area(row, column, *(_position(last) if last else (row, column)))
                findings.failed[name].append((area, NOT_CALCULATED))
            elif value and pattern and (text := padded_text(float(value), pattern)):
                findings.padded[name].append((Area(row, column, row, column), text))
        element.clear()


def _lacks_result(cell: ElementTree.Element, is_calculated: bool) -> bool:
    """Any result but 0 or empty text was put there on purpose, by whatever wrote the file."""
    value, kind = cell.findtext("{*}v"), cell.get("t", "n")
    if kind == "inlineStr":
        value = "".join(text.text or "" for text in cell.iterfind("{*}is//{*}t"))
    if value is None or (not value and kind not in ("str", "inlineStr")):
        return True
    return not is_calculated and (not value or (kind == "n" and value in ("0", "0.0")))


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789").upper()
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
    return int(reference[len(letters) :] or 0), column
