"""Carries out a recipe: the network, then the places, then the traffic, and all faults at once."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from railga.importing.account import Account, TableAccount
from railga.importing.frame import Frame
from railga.importing.links import Records, merged_links
from railga.importing.places import Places, find_places
from railga.importing.recipe import Recipe, Section, read_recipe
from railga.importing.sources import Sources
from railga.importing.steps import load
from railga.importing.track.lines import prepare
from railga.importing.track.network import links_of, named_yards
from railga.importing.traffic import traffic_rows
from railga.importing.yards import yard_rows
from railga.network.parts import connected_parts
from railga.system.files import StrPath, explained
from railga.tables import BaseInstance
from railga.tables.base import with_origin
from railga.tables.raw.column import numbered
from railga.tables.raw.grid import Source
from railga.tables.raw.table import RawInstance, RawParameter, RawTable
from railga.tables.schema import columns_of, tables_of


@dataclass(frozen=True)
class Imported:
    """`files` are those that were read, the recipe first."""

    instance: BaseInstance
    account: Account = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)


def import_recipe(path: StrPath, *, parameters: Mapping[str, object] | None = None) -> Imported:
    """Make an instance from the files that a recipe names. `parameters` override or complete the recipe's.

    Raises `InputError` with every fault found.
    """
    with explained(path, "read"):
        work = _Import(read_recipe(Path(path), list(map(str, parameters or ()))))
        work.run()
    instance = work.recipe.problem.instance_type.from_raw(work.raw(), parameters)
    work.account.cut_off = _cut_off(work.rows.get("yards") or [], work.rows.get("links") or [])
    files = Path(path), *work.sources.paths
    return Imported(with_origin(instance, files), work.account, files)


class _Import:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.sections = recipe, recipe.sections
        self.sources, self.account = Sources(), Account()
        self.declared = {table.field: table for table in tables_of(recipe.problem.instance_type)}
        #: By table. `None` is one that a fault has spoilt.
        self.rows: dict[str, Records | None] = {}
        #: By table, the source's name and its own words for railga's fields.
        self.origins: dict[str, tuple[str, Mapping[str, str]]] = {}

    def run(self) -> None:
        traffic, *amounts = self.recipe.problem.traffic
        if (section := self.sections.get("yards")) and section.path:
            frame = self._load(section)
            self.rows["yards"] = None if frame is None else yard_rows(section, frame, self.account)
        if section := self.sections.get("links"):
            frame = self._load(section)
            self.rows["links"] = None if frame is None else merged_links(section, frame, self.account)
            self._yards_from("links")
        if section := self.sections.get("track"):
            self.rows["links"] = self._track(section)
            self.rows.setdefault("yards", None)
        places = self._places(self.sections["places"]) if "places" in self.sections else None
        if section := self.sections.get(traffic):
            ends = (
                {*places.yards, *places.reasons}
                if places
                else {row["id"] for _, row in self.rows.get("yards") or ()}
            )
            frame = self._load(section, ends if "yards" in self.declared else None)
            is_ready = places is not None or "places" not in self.sections
            self.rows[traffic] = None
            if frame is not None and is_ready:
                self.rows[traffic] = traffic_rows(section, frame, amounts, places, self.account)
            self._yards_from(traffic)
        for name in self.declared:
            if name in self.sections and name not in self.rows and name != "yards":
                self.rows[name] = self._plain(name)
        if (section := self.sections.get("yards")) and not section.path:
            for _, row in self.rows.get("yards") or ():
                row |= {name: value for name, value in section.fill.items() if row.get(name) is None}

    def _load(self, section: Section, yards: set[str] | None = None) -> Frame | None:
        frame = load(section, self.sources, self.account, yards)
        if frame is not None:
            self.origins[section.name] = frame.source.name, frame.labels
        return frame

    def _plain(self, name: str) -> Records | None:
        frame = self._load(self.sections[name])
        return None if frame is None else frame.records()

    def _yards_from(self, name: str) -> None:
        """Unless there are some, the yards are the ends of that table's rows."""
        if "yards" in self.rows or "yards" not in self.declared:
            return
        rows = self.rows[name]
        ends = numbered(row[end] for _, row in rows or () for end in ("origin", "destination"))
        self.rows["yards"] = (
            None if rows is None else [(number + 1, {"id": yard}) for yard, number in ends.items()]
        )
        self.account.tables["yards"] = TableAccount(len(ends), len(ends))

    def _track(self, section: Section) -> Records | None:
        frame, listed = self._load(section), self.rows.get("yards") or []
        if frame is None or (lines := prepare(section, frame, listed, self.account)) is None:
            return None
        if "yards" not in self.rows:
            named = self.rows["yards"] = named_yards(section, lines)
            self.account.tables["yards"] = TableAccount(len(named or ()), len(named or ()))
        if (yards := self.rows["yards"]) is None:
            return None
        length = columns_of(self.declared["links"].row_type)[2].field
        return links_of(section, lines, yards, self._origin("yards")[0], length, self.account)

    def _places(self, section: Section) -> Places | None:
        frame = self._load(section)
        if "yards" not in self.rows:
            section.refuse("", "has no yards to map the places to", "add [yards], [links] or [track]")
        if frame is None or (yards := self.rows.get("yards")) is None:
            return None
        return find_places(section, frame, yards, self.account)

    def _origin(self, name: str) -> tuple[str, Mapping[str, str]]:
        return self.origins.get(name, (f"{self.recipe.path}, [{name}]", {}))

    def raw(self) -> RawInstance:
        """A required table that the recipe leaves out is empty."""
        place = f"{self.recipe.path}, [parameters]"
        raw = RawInstance(place, self.recipe.problem.name, faults=self.recipe.faults)
        raw.parameters = [
            RawParameter(name, value, Source(place)) for name, value in self.recipe.parameters.items()
        ]
        for name, table in self.declared.items():
            if name in self.rows or table.required:
                (source, labels), records = self._origin(name), self.rows.get(name, [])
                meant = {*section.columns, *section.fill} if (section := self.sections.get(name)) else ()
                found = RawTable(
                    Source(source),
                    name=name,
                    place=source,
                    labels=labels,
                    meant=meant,
                    is_spoilt=records is None,
                )
                raw.tables.append(found.with_records(records or ()).without("node"))
        return raw


def _cut_off(yards: Records, links: Records) -> list[str]:
    parts = connected_parts(
        (row["id"] for _, row in yards), ((k["origin"], k["destination"]) for _, k in links)
    )
    largest = [part for part, _ in Counter(parts.values()).most_common(1)]
    return [yard for _, row in yards if parts[yard := row["id"]] not in largest]
