"""The trains of an instance, by id or path. Those that are made for it stay in the core until one is asked for."""

from collections.abc import Iterator
from functools import cached_property

from railga._core import Catalogue
from railga.engine.job import Budget, Job
from railga.formation.instance import PREFIX, USUAL_DETOUR, Instance, Train, made_train
from railga.network.arrays import ends, floats
from railga.network.routes import Route, names_of


class ListedTrains:
    def __init__(self, listed: tuple[Train, ...]) -> None:
        self.listed, self._numbers = listed, {train.id: number for number, train in enumerate(listed)}

    def named(self, name: str) -> Train | None:
        return self.listed[self._numbers[name]] if name in self._numbers else None

    def rank(self, train: Train) -> int:
        return self._numbers[train.id]


class MadeTrains:
    """The same trains as `Instance.all_trains`. The locals are known without the catalogue, which can take seconds."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.yards = instance, [yard.id for yard in instance.yards]
        self.yard_numbers = {yard: number for number, yard in enumerate(self.yards)}
        self._is_ambiguous = any("-" in yard or "'" in yard for yard in self.yards)
        self._catalogue: Catalogue | None = None
        self._by_path: dict[Route, Train] = {}
        self._by_name: dict[str, Train] = {}

    def __reduce__(self) -> tuple[object, ...]:
        """It is only a cache, and a pickled instance goes without it."""
        return type(None), ()

    def catalogue(self, budget: Budget) -> tuple[Catalogue | None, float]:
        """`None` if the budget runs out, with the share that was done."""
        if self._catalogue is not None:
            return self._catalogue, 1.0
        self._catalogue, share = self._make(budget, with_traffic=True)
        return self._catalogue, share

    def locals(self) -> Catalogue:
        made, _ = self._make(Job().budget(), with_traffic=False)
        assert made is not None, "it had no limit"
        return made

    def _make(self, budget: Budget, *, with_traffic: bool) -> tuple[Catalogue | None, float]:
        instance, numbers = self.instance, self.yard_numbers
        return Catalogue.make(
            budget,
            len(numbers),
            floats([[numbers[k.origin], numbers[k.destination], k.time] for k in instance.links], 3),
            ends(instance.shipments if with_traffic else (), numbers),
            instance.parameters.max_detour or USUAL_DETOUR,
            instance.parameters.routes_per_pair,
        )

    def _is_made(self, path: Route) -> bool:
        if len(path) <= 2:
            return path in self.instance.directions
        if not all(yard in self.yard_numbers for yard in path):
            return False
        catalogue, _ = self.catalogue(Job().budget())
        return (
            catalogue is not None and catalogue.number([self.yard_numbers[yard] for yard in path]) is not None
        )

    def on(self, path: Route) -> Train | None:
        return self._by_path.get(path) or (self.train(path) if self._is_made(path) else None)

    def train(self, path: Route) -> Train:
        """For a path that is known to have one."""
        if path not in self._by_path:
            name = PREFIX + "-".join(path)
            name = self._namesakes(name)[path] if self._is_ambiguous else name
            self._by_path[path] = self._by_name[name] = made_train(self.instance.parameters, name, path)
        return self._by_path[path]

    def named(self, name: str) -> Train | None:
        if name in self._by_name or not name.startswith(PREFIX):
            return self._by_name.get(name)
        if not self._is_ambiguous:
            return self.on(tuple(name.removeprefix(PREFIX).split("-")))
        return next((self.train(path) for path, its in self._namesakes(name).items() if its == name), None)

    def rank(self, train: Train) -> Route:
        return train.path

    def _namesakes(self, name: str) -> dict[Route, str]:
        """The trains whose ids are this one but for the primes that tell them apart."""
        parts = name.removeprefix(PREFIX).rstrip("'").split("-")
        return names_of(PREFIX, filter(self._is_made, self._spellings((), parts)))

    def _spellings(self, path: Route, parts: list[str]) -> Iterator[Route]:
        """Each way to go on from `path` over links, by yards whose ids are made of `parts`."""
        for count in range(1, min(len(parts), self._most_parts) + 1):
            text, rest = "-".join(parts[:count]), parts[count:]
            for yard in [text] if rest else self._by_stem.get(text, ()):
                is_next = (path[-1], yard) in self.instance.directions if path else yard in self.yard_numbers
                if is_next and yard not in path:
                    yield from self._spellings((*path, yard), rest) if rest else [(*path, yard)]

    @cached_property
    def _most_parts(self) -> int:
        return 1 + max(yard.count("-") for yard in self.yards)

    @cached_property
    def _by_stem(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for yard in self.yards:
            found.setdefault(yard.rstrip("'"), []).append(yard)
        return found


def trains_of(instance: Instance) -> ListedTrains | MadeTrains:
    if vars(instance).get("_trains") is None:
        vars(instance)["_trains"] = (
            MadeTrains(instance) if instance.trains is None else ListedTrains(instance.trains)
        )
    trains: ListedTrains | MadeTrains = vars(instance)["_trains"]
    return trains
