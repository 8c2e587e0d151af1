"""Finds the cells of an xlsx file whose formula failed, or was never calculated."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from railga.tables.raw import Area
from railga.tables.workbook.findings import NOT_CALCULATED, Findings


def scan(archive: zipfile.ZipFile) -> Findings:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {entry.get("Id"): posixpath.join("/xl", entry.get("Target", ""))[1:] for entry in relations}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    findings, is_calculated = Findings(), _is_calculated(book, archive)
    for sheet in book.iterfind(".//{*}sheet"):
        relation = next(value for name, value in sheet.items() if name.endswith("}id"))
        xml = archive.read(parts[relation])
        if re.search(rb"""t=["']e["']|<(\w+:)?f[ >/]""", xml):
            findings.failed[sheet.get("name", "")] += _failed(xml, is_calculated)
    return findings


def _is_calculated(book: ElementTree.Element, archive: zipfile.ZipFile) -> bool:
    """Libraries that cannot calculate say that the results are still to come. Excel lists those that it has."""
    settings = book.find("{*}calcPr")
    is_pending = settings is not None and (
        settings.get("fullCalcOnLoad") in ("1", "true") or settings.get("calcOnSave") in ("0", "false")
    )
    return not is_pending or "xl/calcChain.xml" in archive.namelist()


def _failed(xml: bytes, is_calculated: bool) -> Iterator[tuple[Area, str]]:
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), -1
        for cell in element.iterfind("{*}c"):
            column = _position(cell.get("r", ""))[1] if "r" in cell.attrib else column + 1
            value, kind, formula = cell.findtext("{*}v"), cell.get("t", "n"), cell.find("{*}f")
            if kind == "e":
                yield Area(row, column, row, column), value or NOT_CALCULATED
            elif formula is not None and _lacks_result(cell, is_calculated):
                # An array formula stands only in the first of its cells.
                last = formula.get("ref", "").rpartition(":")[2] if formula.get("t") == "array" else ""
                yield Area(row, column, *(_position(last) if last else (row, column))), NOT_CALCULATED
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
