"""Running a user's transducer over text, keeping its cheapest outputs."""

import math
from collections import defaultdict
from functools import cached_property
from heapq import heappop, heappush, nsmallest
from operator import itemgetter

from wfst_p2t.formats.transducers import as_bytes, as_text, reads_bytes, silent_order
from wfst_p2t.fst.arcs import Arcs
from wfst_p2t.words.matching import Paths

Step = tuple[int, str, float]  # an arc's destination, output and cost
MOST_OUTPUTS = 16  # in one state; a closure of choices has exponentially many


class Rewriter:
    def __init__(self, name: str, arcs: Arcs) -> None:
        """The arcs are as `read_transducers` gives them."""
        self.name, self.arcs, self._bytes = name, arcs, reads_bytes(arcs)
        self._steps: dict[int, dict[str, list[Step]]] = {}

    def _leaving(self, state: int) -> dict[str, list[Step]]:
        if state not in self._steps:
            own = slice(*self.arcs.src.searchsorted([state, state + 1]))
            steps = defaultdict(list)
            columns = (column[own].tolist() for column in self.arcs.columns()[1:])
            for dst, ilabel, olabel, cost in zip(*columns, strict=True):
                steps[chr(ilabel)].append((dst, chr(olabel) if olabel else "", cost))
            self._steps[state] = dict(steps)
        return self._steps[state]

    @cached_property
    def _rank(self) -> dict[int, int]:
        return {state: nth for nth, state in enumerate(silent_order(self.arcs))}

    def _closed(self, arrivals: list[Step]) -> Paths:
        """With the states that the arcs which read nothing lead to."""
        written: dict[int, dict[str, float]] = {}
        waiting: list[tuple[int, int]] = []
        paths: Paths = {}
        while arrivals or waiting:
            for state, text, cost in arrivals:
                if state not in written:
                    heappush(waiting, (self._rank.get(state, -1), state))
                own = written.setdefault(state, {})
                own[text] = min(own.get(text, math.inf), cost)
            state = heappop(waiting)[1]
            best = nsmallest(MOST_OUTPUTS, written[state].items(), key=itemgetter(1))
            paths |= {(state, text): cost for text, cost in best}
            steps = self._leaving(state).get("\0", ())
            arrivals = [(dst, t + more, c + extra) for dst, more, extra in steps for t, c in best]
        return paths

    @cached_property
    def start(self) -> Paths:
        return self._closed([(self.arcs.start, "", 0.0)])

    def after(self, paths: Paths, text: str) -> Paths:
        for char in as_bytes(text) if self._bytes else text:
            arrivals = [
                (dst, written + more, cost + extra)
                for (state, written), cost in paths.items()
                for dst, more, extra in self._leaving(state).get(char, ())
            ]
            if not arrivals or char == "\0":
                return {}
            paths = self._closed(arrivals)
        return paths

    def outputs(self, paths: Paths) -> dict[str, float]:
        """What the paths that may end here have written. Writing nothing would drop typed text."""
        found: dict[str, float] = {}
        for (state, written), cost in paths.items():
            if written and (total := cost + self.arcs.final.item(state)) < math.inf:
                text = as_text(written)
                found[text] = min(found.get(text, total), total)
        return found
