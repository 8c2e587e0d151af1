"""What the headers and the values of a planner's table suggest about its columns."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from railga.importing.doubtful_rows import REGIONS
from railga.importing.frame import Frame
from railga.names import key
from railga.tables.cells.clock import shown_time
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import id_or_none, is_blank

#: Of each column, so many distinct values are looked at.
SAMPLE = 50_000
#: Words for cars. Other amounts need a factor.
CARS = "cars wagons wagen carloads vagones vagoes vagoni carri wagony"
_YEARS = "year ano anio jahr annee anno rok"
#: The words of a header, or whole headers, that suggest a role; the likeliest first. They have no accents.
_WORDS = {
    "from": "from origin orig origen origem origine procedencia von versand versandbahnhof quelle source start "
    "fromnode frfranode nodea node1 yarda desde carga depart u",
    "to": "to destination dest destino destinazione nach empfang empfangsbahnhof ziel target end tonode "
    "tofranode nodeb node2 yardb hasta descarga arrivee v",
    "distance": "distance dist distancia distanza entfernung km miles kilometres kilometers length extensao laenge "
    "lange metres meters",
    "cars": f"{CARS} tons tonnes tonnen toneladas tonnellate tonelagem ton tu amount volume volumen quantity "
    "cantidad quantidade menge demand flow carga weight peso",
    "lon": "lon longitude longitud lng long x easting",
    "lat": "lat latitude latitud y northing",
    "name": "name nombre nome nom city town",
    "yard": "yardname yard",
    "id": "id code codigo sigla nodeid nr number no train",
    "departure": "departure dep departs leaves salida partida abfahrt depart partenza",
    "arrival": "arrival arr arrives llegada chegada ankunft arrivee arrivo",
    "duration": "duration runtime running duracion duracao dauer fahrzeit duree minutes",
    "empty": "empty empties leer vacios vazios vides vuoti",
    "year": _YEARS,
    "date": f"{_YEARS} month day date week mes dia fecha data monat mois",
    "price": "cost costs price revenue rate tariff costo coste custo precio preco tarifa receita ingresos kosten preis "
    "prix cout",
    "limit": "max maximum maximo maxima limit capacity capacidad capacidade speed velocidad velocidade vitesse",
    "vehicle": "car carload wagon vagon vagao train trains tren trem zug axle eje eixo",
    "siding": "siding loop platform",
    "post": "post milepost mp marker inicio inicial fin fim final begin bis",
    "other length": "mile kilometre kilometer kms tkm tku",
    "hour": "h hr hour hora",
}
_PER = ("per", "por", "pro", "par", "je", "/")
_NUMERIC = ("distance", "cars", "lon", "lat")
_TIMES = ("departure", "arrival", "duration")


def _plain(header: str) -> str:
    return unicodedata.normalize("NFKD", header).encode("ascii", "ignore").decode()


def _words(header: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|/", _plain(header))]


def tokens(header: str) -> set[str]:
    return {key(_plain(header)), *_words(header)}


def suggests(header: str, *roles: str) -> bool:
    return not tokens(header).isdisjoint(word for role in roles for word in _WORDS[role].split())


def _is_other_measure(header: str, role: str) -> bool:
    """Ton-km and cars per train are no amounts of traffic; km/h, a train's length and a km post are no distances."""
    divisors = (word for before, word in pairwise(_words(header)) if before in _PER)
    if suggests(header, "price", "limit") or any(
        suggests(word, "cars", "vehicle", "distance", "other length", "hour") for word in divisors
    ):
        return True
    if role == "cars":
        return suggests(header, "distance", "other length")
    is_post = suggests(header, "from", "to", "post") and not any(w.startswith("dist") for w in _words(header))
    return is_post or suggests(header, "cars", "vehicle", "siding")


def share(wanted: Collection[str], among: Iterable[str]) -> float:
    return len(set(among).intersection(wanted)) / max(len(wanted), 1)


@dataclass(eq=False)
class Table:
    path: Path
    sheet: str | None
    frame: Frame

    @cached_property
    def values(self) -> dict[str, list[str]]:
        """By header, each value once."""
        return {
            header: list(
                dict.fromkeys(filter(None, (id_or_none(c) or shown_time(c) for c in cells.values[:SAMPLE])))
            )
            for header, cells in self.frame.columns.items()
        }

    @property
    def has_lines(self) -> bool:
        return self.frame.shapes is not None and any(self.frame.shapes.values)

    def candidates(self, role: str) -> list[str]:
        """The headers with a word for the role, among those whose values suit it; the likeliest first."""
        headers = [header for header, values in self.values.items() if values and self._suits(header, role)]
        found = dict.fromkeys(h for word in _WORDS[role].split() for h in headers if word in tokens(h))
        return sorted(found, key=lambda h: role in ("from", "to") and not tokens(h).isdisjoint(REGIONS))

    def column(self, role: str) -> str | None:
        return next(iter(self.candidates(role)), None)

    def columns(self, *roles: str) -> dict[str, str]:
        return {role: header for role in roles if (header := self.column(role))}

    def _suits(self, header: str, role: str) -> bool:
        if role in _TIMES:
            return self.has_times(header) or self.is_numeric(header)
        if role in ("from", "to", "id"):
            return self.may_be_ids(header)
        if role in ("cars", "distance") and _is_other_measure(header, role):
            return False
        return role not in _NUMERIC or self.is_numeric(header)

    def is_numeric(self, header: str) -> bool:
        texts = self.values[header][:20]
        return all(re.fullmatch(r"[-+]?[\d.,'\s]+(?:[eE][-+]?\d+)?", text) for text in texts)

    def has_times(self, header: str) -> bool:
        texts = self.values[header][:20]
        return bool(texts) and all(
            re.fullmatch(r"(?:\w+ )?\d+:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?", t) for t in texts
        )

    def may_be_ids(self, header: str) -> bool:
        """Coordinates, fractions and times are none."""
        if self.has_times(header):
            return False
        has_fractions = any(re.search(r"[.,]\d", text) for text in self.values[header][:20])
        return not (self.is_numeric(header) and (has_fractions or suggests(header, "lon", "lat")))

    def numbers(self, header: str) -> list[float]:
        """Some of them. Where the decimal mark is open, it is the one that gives the smaller number."""
        found = []
        for text in self.values[header][:200]:
            readings = []
            for mark in ".,":
                with suppress(ValueError):
                    readings.append(Notation(mark).parse(text))
            found += sorted(readings, key=abs)[:1]
        return found

    def coordinates(self) -> tuple[dict[str, str], bool]:
        """The headers of `lon` and `lat`, if it has both, and whether they are projected. Degrees go first."""
        found = {}
        for axis, most in (("lon", 180), ("lat", 90)):
            headers = [h for word in _WORDS[axis].split() for h in self.values if word in tokens(h)]
            sizes = {
                h: max(map(abs, its)) for h in headers if self.is_numeric(h) and (its := self.numbers(h))
            }
            if not sizes:
                return {}, False
            found[axis] = min(
                ((size > most, header) for header, size in sizes.items()), key=lambda each: each[0]
            )
        return {axis: header for axis, (_, header) in found.items()}, any(big for big, _ in found.values())

    def amounts(self, *, but: Collection[str]) -> list[str]:
        """The columns that could be amounts, the most varied first."""
        headers = [
            header
            for header, values in self.values.items()
            if values and header not in but and self.is_numeric(header)
            if not suggests(header, "date", "id", "lon", "lat", "distance", *_TIMES)
            and not self._counts(header)
        ]
        return sorted(headers, key=lambda header: -len(self.values[header]))

    def has_years(self, header: str) -> bool:
        return all(number.is_integer() and 1950 <= number <= 2100 for number in self.numbers(header))

    def _counts(self, header: str) -> bool:
        """Whether it holds years, or the numbers of its rows."""
        numbers = self.numbers(header)
        return self.has_years(header) or (len(numbers) > 3 and set(np.diff(numbers).tolist()) == {1})

    def differ(self, a: str, b: str) -> bool:
        """Whether two columns do in most rows."""
        top = np.arange(min(len(self.frame), 200))
        rows = zip(*(self.frame.columns[header].take(top).listed() for header in (a, b)), strict=True)
        return 5 * sum(x == y for x, y in rows) < len(top)

    def unique_columns(self) -> list[str]:
        """The columns of ids in which no value comes twice."""
        filled = {name: int((~cells.mask(is_blank)).sum()) for name, cells in self.frame.columns.items()}
        return [
            name
            for name, values in self.values.items()
            if 0 < len(values) >= min(filled[name], SAMPLE - 1) and self.may_be_ids(name)
        ]
