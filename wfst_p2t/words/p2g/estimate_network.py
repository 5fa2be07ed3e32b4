"""Training the P2G network with torch, on the joint model's alignments."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wfst_p2t.arrays import Array, Ragged
from wfst_p2t.errors import require
from wfst_p2t.progress import track
from wfst_p2t.words.p2g.network import ENCODERS, START, STEPS

BATCH = 96  # words
RATE, WARM_UP, WEIGHT_DECAY = 4e-3, 0.05, 0.05
DROPOUT = 0.2


def _batches(sizes: Array, rng: np.random.Generator) -> list[Array]:
    """Words of one length each, so that nothing is padded."""
    found = []
    for size in np.unique(sizes):
        words = rng.permutation(np.flatnonzero(sizes == size))
        found += np.array_split(words, -(-len(words) // BATCH))
    return [found[at] for at in rng.permutation(len(found))]


def _layers(nn: Any, phonemes: int, graphemes: int, size: int) -> Any:
    return nn.ModuleDict(
        {
            "phonemes": nn.Embedding(phonemes, size // 2),
            "graphemes": nn.Embedding(graphemes, size // 2),
            "encoder": nn.LSTM(size // 2, size, len(ENCODERS), bidirectional=True, dropout=DROPOUT),
            "decoder": nn.LSTM(2 * size + size // 2, size * 3 // 2),
            "output": nn.Linear(size * 3 // 2, graphemes),
            "dropout": nn.Dropout(DROPOUT),
        }
    )


def _total_cost(torch: Any, layers: Any, phonemes: Array, graphemes: Array) -> Any:
    """As `Network.costs`, summed over words, which are the columns."""
    before = np.insert(graphemes[:-1], 0, START, axis=0)
    said, earlier, written = (torch.tensor(each).long() for each in (phonemes, before, graphemes))
    encoded, _ = layers.encoder(layers.phonemes(said))
    decoded, _ = layers.decoder(layers.dropout(torch.cat([encoded, layers.graphemes(earlier)], 2)))
    scores = layers.output(layers.dropout(decoded)).flatten(0, 1)
    return torch.nn.functional.cross_entropy(scores, written.flatten(), reduction="sum")


def _weights(layers: Any) -> Iterator[tuple[str, Array]]:
    found = {name: value.numpy() for name, value in layers.state_dict().items()}
    yield from ((name, found[f"{name}.weight"]) for name in ("phonemes", "graphemes"))
    yield from (("output", found["output.weight"].T), ("output.bias", found["output.bias"]))
    lstms = {"decoder": "decoder.{}_l0"}
    for layer, (forward, backward) in enumerate(ENCODERS):
        lstms |= {forward: f"encoder.{{}}_l{layer}", backward: f"encoder.{{}}_l{layer}_reverse"}
    for name, key in lstms.items():
        yield f"{name}.input", found[key.format("weight_ih")].T
        yield f"{name}.recurrent", found[key.format("weight_hh")].T
        yield f"{name}.bias", found[key.format("bias_ih")] + found[key.format("bias_hh")]


def _fit(torch: Any, layers: Any, phonemes: Ragged, graphemes: Ragged, epochs: int) -> None:
    rng = np.random.default_rng(0)
    batches = [words for _ in range(epochs) for words in _batches(phonemes.sizes, rng)]
    optimiser = torch.optim.AdamW(layers.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    for step, words in enumerate(track(batches, "P2G's network, batches", len(batches))):
        done = (step + 0.5) / len(batches)
        optimiser.param_groups[0]["lr"] = RATE * min(done / WARM_UP, (1 - done) / (1 - WARM_UP))
        columns = (
            each.take(words).values.reshape(len(words), -1).T for each in (phonemes, graphemes)
        )
        optimiser.zero_grad()
        (_total_cost(torch, layers, *columns) / BATCH).backward()
        torch.nn.utils.clip_grad_norm_(layers.parameters(), 5.0)
        optimiser.step()


def train_network(
    phonemes: Ragged, graphemes: Ragged, symbols: int, size: int, epochs: int
) -> dict[str, Array]:
    """The tables of a `Network`. Phonemes are below `symbols`, and each has one grapheme."""
    torch = require("torch", "neural")
    threads = torch.get_num_threads()
    torch.set_num_threads(1)  # so that the weights do not depend on the number of cores
    try:
        with torch.random.fork_rng():
            torch.manual_seed(0)
            layers = _layers(torch.nn, symbols, int(graphemes.values.max()) + 1, size)
            _fit(torch, layers, phonemes, graphemes, epochs)
    finally:
        torch.set_num_threads(threads)
    return {
        name: np.ascontiguousarray(np.round(table * STEPS), np.int16)
        for name, table in _weights(layers)
    }
