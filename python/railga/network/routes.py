"""Near-shortest routes between yards, from which trains and services are made where the user lists none."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from railga._core import near_shortest
from railga.errors import Fault, InputError, shown
from railga.network.arrays import Directed, floats, numbers

Route = tuple[str, ...]
LinkT = TypeVar("LinkT", bound=Directed)


def both_ways(links: Iterable[LinkT]) -> dict[tuple[str, str], LinkT]:
    """Each link by its ends, forwards and then backwards."""
    return {ends: k for k in links for ends in ((k.origin, k.destination), (k.destination, k.origin))}


def closed_links(links: Iterable[Directed], closed: tuple[str, ...]) -> set[frozenset[str]]:
    """The ends of the links that close: the one between two yards, or all those of one yard."""
    shut = {ends for link in links if set(closed) <= (ends := frozenset((link.origin, link.destination)))}
    if not shut or len(set(closed)) < len(closed):
        message = f"is not {'a link' if closed[1:] else 'a yard with links'}"
        raise InputError(
            Fault(value=shown(" > ".join(closed)), message=message, remedy="use the ids of the links table")
        )
    return shut


def routes_between(
    yards: Sequence[str],
    links: Iterable[tuple[str, str, float]],
    pairs: Iterable[tuple[str, str]],
    detour: float,
    most: int,
) -> dict[tuple[str, str], list[Route]]:
    """For each pair, up to `most` routes within `detour` times its shortest, shortest first."""
    number, wanted = {yard: n for n, yard in enumerate(yards)}, list(dict.fromkeys(pairs))
    found = near_shortest(
        len(yards),
        floats([[number[a], number[b], length] for a, b, length in links], 3),
        numbers([[number[a], number[b]] for a, b in wanted], 2),
        detour,
        most,
    )
    return {
        pair: [tuple(yards[yard] for yard in route) for route in routes]
        for pair, routes in zip(wanted, found, strict=True)
    }


def stretches(route: Route) -> list[Route]:
    """Every part of a route that has at least one link."""
    return [route[start:end] for start in range(len(route)) for end in range(start + 2, len(route) + 1)]


def names_of(prefix: str, routes: Iterable[Route]) -> dict[Route, str]:
    """Ids that spell out the routes, so that they stay the same when the rest of an instance changes."""
    names: dict[Route, str] = {}
    taken = set()
    for route in sorted(routes):
        name = prefix + "-".join(route)
        while name in taken:
            name += "'"
        taken.add(name)
        names[route] = name
    return names
