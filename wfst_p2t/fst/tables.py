"""The three kinds of automaton that a search reads. Their arrays are usually mapped files."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from wfst_p2t.arrays import Array, Ragged, offsets_of, stacked, text_of
from wfst_p2t.errors import damaged_model
from wfst_p2t.fst.arcs import INPUT_SORTED, Arcs, const_tables, only_final
from wfst_p2t.fst.graph import MARK
from wfst_p2t.fst.trie import share_start

T = TypeVar("T")


def _sizes(offsets: Array) -> Array:
    return np.asarray(np.diff(offsets.astype(np.int64)))


def narrowed(values: Array) -> Array:
    """The same costs or natural numbers in the smallest type that holds them exactly."""
    if values.dtype.kind != "f":
        return values.astype(np.min_scalar_type(int(values.max(initial=0))))
    with np.errstate(over="ignore"):
        halves = values.astype(np.float16)
    return halves if np.array_equal(halves, values) else values.astype(np.float32)


@dataclass(frozen=True, eq=False)
class Automaton:
    """Any transducer, as an OpenFst `const` file whose arcs are sorted by input label."""

    data: Any  # bytes, or a mapped file

    @classmethod
    def of(cls, arcs: Arcs) -> "Automaton":
        return cls(arcs.sorted().to_bytes(INPUT_SORTED))

    @cached_property
    def tables(self) -> tuple[int, Array, Array]:
        """The start state, the states and the arcs."""
        return const_tables(self.data)

    def arcs(self) -> Arcs:
        return Arcs.of_tables(*self.tables)


@dataclass(frozen=True, eq=False)
class Tree:
    """States are numbered breadth first from the root, 0, so a state's children are a range."""

    first: Array  # each state's first child; the states past its end are leaves
    labels: Array  # of the arc into each state

    @classmethod
    def of(cls, parents: Array, labels: Array, inner: int) -> "Tree":
        """From the parent and label of states 1 and up. Only the first `inner` have children."""
        first = 1 + offsets_of(np.bincount(parents, minlength=inner))
        return cls(narrowed(first), narrowed(np.append(0, labels)))

    def parents(self) -> Array:
        """Of states 1 and up."""
        sizes = _sizes(self.first)
        if (
            not len(sizes)
            or (sizes < 0).any()
            or sizes.sum() != len(self.labels) - 1
            or (self.first <= np.arange(len(self.first)))[:-1].any()
        ):
            raise damaged_model("a tree's states are out of order")
        return np.arange(len(sizes)).repeat(sizes)

    def children(self, state: int) -> range:
        inner = state + 1 < len(self.first)
        return range(self.first.item(state), self.first.item(state + 1)) if inner else range(0)

    def descendants(self, state: int) -> Iterator[tuple[int, int]]:
        """The range of them at each depth. The last range is empty."""
        low, high = state, state + 1
        while low < high:
            low, high = self.first.take([low, high], mode="clip").tolist()
            yield low, high

    def child(self, state: int, label: int) -> int | None:
        own = self.children(state)
        labels = self.labels[own.start : own.stop]
        if not len(labels) or label > labels.item(-1):
            return None
        at = int(labels.searchsorted(labels.dtype.type(label)))
        return own.start + at if labels.item(at) == label else None


@dataclass(frozen=True, eq=False)
class Backoff:
    """A back-off n-gram as an acceptor with failure arcs. Each n-gram is a state of a tree."""

    tree: Tree
    costs: Array
    backoffs: Array  # of each inner state
    suffixes: Array  # the failure state of each inner state past the bigrams
    levels: Array  # the first state of each order, and the number of states

    @property
    def order(self) -> int:
        return len(self.levels) - 1

    def _failure(self, state: int) -> int:
        if state < self.levels.item(1):
            return 0
        nth = state - self.levels.item(2)
        shorter: int = self.tree.labels.item(state) + 1 if nth < 0 else self.suffixes.item(nth)
        if shorter >= state:
            raise damaged_model("a back-off arc does not lead to a shorter history")
        return shorter

    def _match(self, state: int, label: int) -> tuple[float, int, int]:
        """The label's cost, the history that has it, and that n-gram."""
        cost = 0.0
        while (found := self.tree.child(state, label)) is None:
            if not state:
                raise damaged_model("a label is not in the n-gram model")
            cost, state = cost + self.backoffs.item(state), self._failure(state)
        return cost + self.costs.item(found), state, found

    def step(self, state: int, label: int) -> tuple[float, int]:
        """The cost of a label after a state, and the next state."""
        try:
            cost, history, found = self._match(state, label)
            if found >= len(self.backoffs):  # of the highest order, so its first word is dropped
                found = self._match(self._failure(history), label)[2] if history else 0
            while found and not self.tree.children(found) and not self.backoffs.item(found):
                found = self._failure(found)
        except IndexError:
            raise damaged_model("an index is out of range") from None
        return cost, found

    def state(self, history: Sequence[int]) -> int:
        state = 0
        for label in history[max(len(history) + 1 - self.order, 0) :]:
            state = self.step(state, label)[1]
        return state

    def cost(self, history: Sequence[int], label: int) -> float:
        """-ln P(label | history)."""
        return self.step(self.state(history), label)[0]

    def pair_costs(self, first: int, second: int) -> tuple[float, float]:
        """A bigram's listed cost, or infinity; and what backing off would cost."""
        found, inner = self.tree.child(first + 1, second), first + 1 < len(self.backoffs)
        backed_off = (self.backoffs.item(first + 1) if inner else 0.0) + self.cost((), second)
        return math.inf if found is None else self.costs.item(found), backed_off

    def matched_order(self, history: Sequence[int], label: int) -> int:
        """The length of the listed n-gram that gives that cost."""
        return int(self.levels.searchsorted(self._match(self.state(history), label)[2], "right"))


@dataclass(frozen=True, eq=False)
class LexiconFst:
    """L: a tree of listed readings, and automata for the classes of words that cannot be listed."""

    readings: Tree
    first_entry: Array  # of each state of the tree; a state's entries are sorted, cheapest first
    labels: Array  # of each entry, as are the next three
    units: Array
    sources: Array
    costs: Array
    lookahead: Array  # what each label is expected to cost in G
    first_letter: Array  # of each entry's surface
    letters: Array
    # Each is a closure through its state 0. An arc that reads MARK writes an entry + 1.
    open_classes: Sequence[Automaton] = ()
    # The entries of the open classes come first. Each may have a transducer that spells it.
    spellers: Sequence[Automaton | None] = ()
    # If not empty: what the tree calls each phoneme.
    relabel: Array = field(default_factory=lambda: np.zeros(0, np.uint8))
    copy_source: int = 255  # the words of this source are copied from the input
    once: bool = False  # no closure: a path may come back to state 0 only at its end

    def labels_of(self, entries: Array) -> Array:
        try:
            labels: Array = self.labels[entries]
            self.lookahead[labels]
        except IndexError:
            raise damaged_model("an entry or its label does not exist") from None
        return labels

    def surface(self, entry: int) -> str:
        if not 0 <= entry < len(self.first_letter) - 1:
            raise damaged_model("an entry does not exist")
        letters = self.letters[self.first_letter[entry] : self.first_letter[entry + 1]]
        if letters.max(initial=0) > sys.maxunicode:
            raise damaged_model("a letter is not a character")
        return text_of(letters)

    def arcs(self, priced: bool = True) -> Arcs:
        """L as one transducer, from phonemes and MARKs to entries + 1."""
        parents, count = self.readings.parents(), len(self.readings.labels)
        sizes = _sizes(self.first_entry)
        if len(sizes) != count or (sizes < 0).any() or sizes.sum() != len(self.costs):
            raise damaged_model("the entries do not match their readings")
        ends = np.arange(count).repeat(sizes)
        entry = np.flatnonzero(ends)
        src, dst, ilabel, olabel = stacked(
            (parents, np.arange(1, count), self.readings.labels[1:], parents * 0),
            (ends[entry], entry * 0, entry * 0 + MARK, entry + 1),
        )
        arcs = Arcs(src, dst, ilabel, olabel, np.zeros(len(src), np.float32), only_final(0, count))
        for each in self.open_classes:
            arcs = share_start(arcs, each.arcs())
        if not 0 <= arcs.olabel.min(initial=0) <= arcs.olabel.max(initial=0) <= len(self.costs):
            raise damaged_model("an arc writes an entry that does not exist")
        return (
            replace(arcs, cost=arcs.cost + np.append(0, self.costs)[arcs.olabel])
            if priced
            else arcs
        )

    def readings_of(self, entries: Sequence[int] | Array) -> Ragged:
        state = (
            self.first_entry.searchsorted(np.asarray(entries, self.first_entry.dtype), "right") - 1
        )
        sizes, steps = np.zeros(len(state), np.int32), []
        first, labels = self.readings.first, self.readings.labels
        while len(alive := np.flatnonzero(state)):  # from each reading's end up to the root
            own = state[alive]
            state[alive] = parent = first.searchsorted(own.astype(first.dtype), "right") - 1
            if ((parent < 0) | (parent >= own) | (own >= len(labels))).any():
                raise damaged_model("a tree's states are out of order")
            steps.append((alive, labels[own]))
            sizes[alive] += 1
        values, ends = np.zeros(int(sizes.sum()), np.int32), sizes.cumsum()
        for back, (alive, labels) in enumerate(steps, 1):
            values[ends[alive] - back] = labels
        return Ragged(values, sizes)


def once_each(prepare: Callable[[T], Any]) -> Callable[[T], Any]:
    """Remember what an engine has prepared for a model, for as long as the model lives."""
    key = f"{prepare.__module__}.{prepare.__name__}"

    @wraps(prepare)
    def get(model: T) -> Any:
        own = model.__dict__
        return own[key] if key in own else own.setdefault(key, prepare(model))

    return get
