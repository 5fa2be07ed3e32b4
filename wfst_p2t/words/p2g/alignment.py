"""Aligning each symbol of one string with none, one or several symbols of another, by EM.

From phonemes to letters, none is a null and several are a compound grapheme.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array, Ragged, group_rows, ranges
from wfst_p2t.ngram.model import UNK
from wfst_p2t.progress import track

ROUNDS = 8
LONGEST = 400  # symbols on either side
FIRST_TOKEN = UNK + 1
# EM alone would swallow letters into long chunks; these weights hold it back throughout.
SIZE_WEIGHTS = (0.3, 1.0, 0.3, 0.1, 0.03)


@dataclass(frozen=True)
class Alignment:
    """Token t pairs `source[t]` with `target[t]`; the reserved labels have neither."""

    source: Array
    target: Ragged
    aligned: Array  # which of the given pairs could be aligned
    tokens: Ragged  # for each of those


@dataclass(frozen=True)
class _Batch:
    """Pairs with the same two lengths."""

    members: Array
    sources: Array  # [pair, i]
    chunks: Array  # [size, pair, j]: the chunk of that size which starts at target symbol j

    def steps(self, table: Array) -> Iterator[Array]:
        return (table[column[None, :, None], self.chunks] for column in self.sources.T)


def _batches(sources: Ragged, targets: Ragged, most: int) -> tuple[list[_Batch], Array]:
    """Also each chunk's symbols, padded with 0. Chunk 0 is empty; one past the last is none."""
    owner, at = ranges(targets.offsets[:-1], targets.sizes + 1)
    room, padded = targets.offsets[owner + 1] - at, np.append(targets.values, [0] * (most + 1))
    letters = padded[at[:, None] + np.arange(most)]
    rows = [
        np.where((np.arange(most) < size) & (room >= size)[:, None], letters, 0)
        for size in range(most + 1)
    ]
    symbols, chunk = group_rows(np.concatenate(rows))
    chunk = np.where(
        room >= np.arange(most + 1)[:, None], chunk.reshape(most + 1, -1), len(symbols)
    )
    possible = (
        (sources.sizes > 0)
        & (targets.sizes <= most * sources.sizes)
        & (np.maximum(sources.sizes, targets.sizes) <= LONGEST)
    )
    shapes, shape = group_rows(np.column_stack([sources.sizes, targets.sizes]))
    batches = []
    for number, (length, width) in enumerate(shapes.tolist()):
        if len(members := np.flatnonzero((shape == number) & possible)):
            places = (targets.offsets[members] + members)[:, None] + np.arange(width + 1)
            batches.append(
                _Batch(members, sources.take(members).values.reshape(-1, length), chunk[:, places])
            )
    return batches, symbols


def _expected(batch: _Batch, table: Array) -> Iterator[tuple[Array, Array]]:
    """Forward-backward: cells of the table, and how often each is expected to be used."""
    steps, width = list(batch.steps(table)), batch.chunks.shape[2]
    forward = np.zeros((len(steps) + 1, len(batch.members), width))
    forward[0, :, 0] = 1
    for i, step in enumerate(steps):
        for size in range(min(len(step), width)):
            forward[i + 1, :, size:] += (forward[i] * step[size])[:, : width - size]
        forward[i + 1] /= forward[i + 1].sum(axis=1, keepdims=True) + 1e-300
    backward = np.zeros_like(forward[0])
    backward[:, -1] = 1
    for i in reversed(range(len(steps))):
        onward = np.zeros_like(steps[i])
        for size in range(min(len(onward), width)):
            onward[size, :, : width - size] = steps[i][size, :, : width - size] * backward[:, size:]
        share = onward * forward[i]
        share /= share.sum(axis=(0, 2), keepdims=True) + 1e-300
        used = share > 1e-4
        yield (
            (batch.sources[:, i][None, :, None] * table.shape[1] + batch.chunks)[used],
            share[used],
        )
        backward = onward.sum(axis=0)
        backward /= backward.sum(axis=1, keepdims=True) + 1e-300


def _best(batch: _Batch, logs: Array) -> Array:
    """Viterbi: the chunk of each source symbol."""
    pairs, width = np.arange(len(batch.members)), batch.chunks.shape[2]
    score, choices = np.where(np.arange(width) == 0, 0, -np.inf)[None, :].repeat(len(pairs), 0), []
    for step in batch.steps(logs):
        options = np.full(step.shape, -np.inf)
        for size in range(min(len(step), width)):
            options[size, :, size:] = (score + step[size])[:, : width - size]
        choices.append(options.argmax(axis=0))
        score = options.max(axis=0)
    end, chunks = np.full(len(pairs), width - 1), []
    for choice in reversed(choices):
        sizes = choice[pairs, end]
        end = end - sizes
        chunks.append(batch.chunks[sizes, pairs, end])
    return np.stack(chunks[::-1], axis=1)


def align(sources: Ragged, targets: Ragged, most: int = 4) -> Alignment:
    """Labels on both sides must be above 0. A chunk has at most `most` symbols."""
    batches, symbols = _batches(sources, targets, most)
    weights = np.append(np.array(SIZE_WEIGHTS)[(symbols > 0).sum(axis=1)], 0)
    table = np.tile(weights, (int(sources.values.max(initial=0)) + 1, 1))
    for _ in track(range(ROUNDS if batches else 0), "aligning, rounds", ROUNDS):
        cells, shares = zip(
            *(each for batch in batches for each in _expected(batch, table)), strict=True
        )
        counts = (
            np.bincount(np.concatenate(cells), np.concatenate(shares), table.size).reshape(
                table.shape
            )
            + 1e-9
        )
        table = counts / counts.sum(axis=1, keepdims=True) * weights
    with np.errstate(divide="ignore"):
        logs = np.log(table)
    chunk, aligned = np.zeros(len(sources.values), np.int64), np.zeros(len(sources), bool)
    for batch in batches:
        chunk[sources.offsets[batch.members][:, None] + np.arange(batch.sources.shape[1])] = _best(
            batch, logs
        )
        aligned[batch.members] = True
    pairs, token = group_rows(
        np.column_stack([sources.values, chunk])[aligned.repeat(sources.sizes)]
    )
    written = symbols[pairs[:, 1]]
    sizes = np.append(np.zeros(FIRST_TOKEN, np.int32), (written > 0).sum(axis=1))
    return Alignment(
        np.append(np.zeros(FIRST_TOKEN, np.int32), pairs[:, 0]).astype(np.int32),
        Ragged(written[written > 0].astype(np.int32), sizes.astype(np.int32)),
        aligned,
        Ragged((token + FIRST_TOKEN).astype(np.int32), sources.sizes[aligned]),
    )


def words_of_transcripts(
    phonemes: Sequence[Sequence[int]], transcripts: Sequence[str]
) -> list[list[tuple[str, list[int]]] | None]:
    """Each transcript's words with the recognised phonemes that they align with, or None."""
    found = align(
        Ragged.of(phonemes), Ragged.of_texts([each.replace(" ", "") for each in transcripts])
    )
    tokens = iter(found.tokens)
    results: list[list[tuple[str, list[int]]] | None] = []
    for heard, transcript, aligned in zip(phonemes, transcripts, found.aligned, strict=True):
        if not aligned:
            results.append(None)
            continue
        words, sizes = transcript.split(), found.target.sizes[next(tokens)]
        word = np.cumsum([*map(len, words)]).searchsorted(sizes.cumsum() - sizes // 2)
        results.append(
            [(each, np.array(heard)[word == at].tolist()) for at, each in enumerate(words)]
        )
    return results
