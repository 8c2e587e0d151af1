"""The turns taken apart into cycles, each of which a locomotive works round and round."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from railga.timetable.evaluation import Evaluation, Move


class Cycle(NamedTuple):
    """`coupled` locomotives work it together. It takes `periods`, which in a weekly plan are weeks."""

    moves: list[Move]
    coupled: int
    periods: int

    @property
    def locomotives(self) -> int:
        return self.coupled * self.periods


def cycles(times: Evaluation) -> Iterator[Cycle]:
    """Each begins with its earliest train. Turns of a broken plan that lead nowhere are in none."""
    left = [move.locomotives for move in times.moves]
    onward = defaultdict(list)
    # The largest turn from a train is taken first, so that locomotives stay coupled.
    for number in sorted(range(len(left)), key=left.__getitem__):
        onward[times.moves[number].runnings[0]].append(number)
    for name in list(onward):
        #: The runnings passed so far, each with the place in `walk` of the turn from it.
        walk: list[int] = []
        places = {name: 0}
        while places:
            turns = onward[next(reversed(places))]
            while turns and not left[turns[-1]]:
                turns.pop()
            if not turns:
                places.popitem()
                if walk:
                    left[walk.pop()] = 0
                continue
            walk.append(turns[-1])
            if (place := places.setdefault(times.moves[walk[-1]].runnings[1], len(walk))) < len(walk):
                closed, walk = walk[place:], walk[:place]
                coupled = min(left[number] for number in closed)
                for number in closed:
                    left[number] -= coupled
                for _ in closed[1:]:
                    places.popitem()
                yield _cycle([times.moves[number] for number in closed], coupled, times)


def _cycle(moves: list[Move], coupled: int, times: Evaluation) -> Cycle:
    first = min(
        range(len(moves)),
        key=lambda place: times.start_of(moves[place].runnings[0]) + moves[place].before.leaves[0],
    )
    return Cycle(
        moves[first:] + moves[:first],
        coupled,
        sum(m.before.minutes + m.minutes for m in moves) // times.cycle,
    )
