"""The paths through a word lattice that write a given text."""

from collections import defaultdict

import numpy as np

from wfst_p2t.arrays import Array
from wfst_p2t.decode.candidates import Piece

MOST_WAYS = 24


class Spelling:
    """A lattice's states are pairs here: a node, and how much of the text has been written."""

    def __init__(
        self,
        piece: Piece,
        spans: Array,
        costs: Array,
        text: str,
        first: int = 0,
        backward: bool = False,
    ) -> None:
        separator, step = (
            piece.writer.bundle.settings.language.word_separator,
            -1 if backward else 1,
        )
        self.spans, self.text = spans, (text + separator)[::step]
        self.reached: dict[int, dict[int, list[tuple[float, tuple[int, ...]]]]] = defaultdict(dict)
        self.reached[first][0] = [(0.0, ())]
        for at, nodes in list(enumerate(spans[["start", "end"]].tolist()))[::step]:
            start, end = nodes[::step]
            if self.reached[start]:
                surface = "".join(each + separator for each in piece.surfaces(spans[at : at + 1]))[
                    ::step
                ]
                for written, ways in self.reached[start].items():
                    if self.text.startswith(surface, written):
                        known = self.reached[end].setdefault(written + len(surface), [])
                        known += [(cost + float(costs[at]), (*path, at)) for cost, path in ways]
                        known[:] = sorted(known)[:MOST_WAYS]

    def paths(self, last: int) -> list[Array]:
        """The cheapest few that end at this node, by the costs given."""
        return [
            self.spans.take(np.array(path, np.int64))
            for _, path in self.reached[last].get(len(self.text), [])
        ]

    def furthest(self) -> tuple[int, int]:
        """How much of the text can be written, and at which node that ends."""
        return max((written, node) for node, states in self.reached.items() for written in states)
