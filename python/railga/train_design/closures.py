"""Whether any train could go from one yard to another, and if not, what is to blame."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

from railga.network.parts import connected_parts
from railga.train_design.instance import Link
from railga.train_design.network import Network

MOST_NAMED = 3


def closed_text(links: Iterable[Link]) -> str:
    names = list(dict.fromkeys(link.label for link in links))
    listed = ", ".join(names[:MOST_NAMED])
    return (
        f"links {listed} are closed (max_trains 0)"
        if names[1:]
        else f"link {listed} is closed (max_trains 0)"
    )


class Closures:
    def __init__(self, network: Network) -> None:
        self.instance = network.instance
        self.closed = [link for link in self.instance.links if link.max_trains == 0]
        hops = {hop for run in network.routes for hop in pairwise(run.path)}
        self._crewed, self._reached = self._parts(hops), {yard for hop in hops for yard in hop}

    def _parts(self, hops: Iterable[tuple[str, str]]) -> dict[str, str]:
        return connected_parts((yard.id for yard in self.instance.yards), hops)

    @cached_property
    def _by_track(self) -> dict[str, str]:
        return self._parts(self.instance.track)

    @cached_property
    def _by_open_track(self) -> dict[str, str]:
        return self._parts(hop for hop, link in self.instance.track.items() if link.max_trains != 0)

    @cached_property
    def _ways_in(self) -> dict[str, list[Link]]:
        """For each part of the open track, the closed links that lead out of it."""
        found, parts = defaultdict(list), self._by_open_track
        for link in (link for link in self.closed if parts[link.origin] != parts[link.destination]):
            found[parts[link.origin]].append(link)
            found[parts[link.destination]].append(link)
        return found

    def between(self, origin: str, destination: str) -> str | None:
        """`None` if crews can join the two yards."""
        if self._crewed[origin] == self._crewed[destination]:
            return None
        if self._by_track[origin] != self._by_track[destination]:
            return f"no track joins {origin} and {destination}; add the missing link"
        if len(parts := {self._by_open_track[origin], self._by_open_track[destination]}) > 1:
            blamed = min((self._ways_in[part] for part in sorted(parts)), key=len)
            return f"{closed_text(blamed)}, and no open track joins {origin} and {destination}; reopen it"
        for yard in (yard for yard in (origin, destination) if yard not in self._reached):
            return f"no crew segment reaches yard {yard}{self._limits()}; add one that passes through it"
        return (
            f"no crew segment reaches yard {destination} from yard {origin}{self._limits()}; "
            "add segments that join them"
        )

    def _limits(self) -> str:
        names = ", ".join(link.label for link in self.closed[:MOST_NAMED])
        limits = [f"over a closed link, with max_trains 0: {names}"] if names else []
        if (longest := self.instance.parameters.max_train_distance) is not None:
            limits.append(f"further than max_train_distance, {longest:,.10g}")
        return f" (no segment can run {', nor '.join(limits)})" if limits else ""
