"""A small recurrent network for P(graphemes | phonemes), run in numpy.

Two bidirectional LSTM layers read the phonemes. A third LSTM predicts each phoneme's grapheme from
their output and from the graphemes before it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wfst_p2t.arrays import Array

STEPS = 64  # weights are stored as whole numbers of 1/STEPS
LAYERS = 2
START = 0  # stands for the grapheme before the first
ENCODERS = [[f"{side}{layer}" for side in ("forward", "backward")] for layer in range(LAYERS)]
LSTMS = [*(name for layer in ENCODERS for name in layer), "decoder"]
TABLES = [
    *("phonemes", "graphemes", "output", "output.bias"),
    *(f"{name}.{part}" for name in LSTMS for part in ("input", "recurrent", "bias")),
]


@dataclass(frozen=True)
class Network:
    weights: dict[str, Array]  # a matrix has a row for each input

    @classmethod
    def of(cls, stored: Callable[[str], Array]) -> "Network":
        return cls({name: stored(name).astype(np.float32) / STEPS for name in TABLES})

    def _lstm(self, name: str, inputs: Array) -> Array:
        """From [step, sequence, input] to [step, sequence, output]."""
        recurrent = self.weights[f"{name}.recurrent"]
        size = len(recurrent)
        steps = inputs.reshape(-1, inputs.shape[2]) @ self.weights[f"{name}.input"]
        steps = (steps + self.weights[f"{name}.bias"]).reshape(*inputs.shape[:2], -1)
        outputs = np.zeros((len(inputs) + 1, inputs.shape[1], size), np.float32)
        cell = np.zeros_like(outputs[0])
        for at, step in enumerate(steps):
            gates = (step + outputs[at] @ recurrent).reshape(-1, 4, size).swapaxes(0, 1)
            write, keep, _, read = 0.5 + 0.5 * np.tanh(gates / 2)  # the logistic function
            cell = keep * cell + write * np.tanh(gates[2])
            outputs[at + 1] = read * np.tanh(cell)
        return outputs[1:]

    def costs(self, phonemes: Array, graphemes: Array) -> Array:
        """-ln P for each row of `graphemes`, which has a column for each phoneme."""
        encoded = self.weights["phonemes"][phonemes][:, None]
        for forward, backward in ENCODERS:
            encoded = np.dstack(
                [self._lstm(forward, encoded), self._lstm(backward, encoded[::-1])[::-1]]
            )
        before = np.insert(graphemes.T[:-1], 0, START, axis=0)
        inputs = np.dstack([encoded.repeat(len(graphemes), 1), self.weights["graphemes"][before]])
        decoded = self._lstm("decoder", inputs).reshape(graphemes.size, -1)
        scores = decoded @ self.weights["output"] + self.weights["output.bias"]
        scores -= scores.max(axis=1, keepdims=True)
        own = scores[np.arange(graphemes.size), graphemes.T.ravel()]
        costs = np.log(np.exp(scores).sum(axis=1)) - own
        return np.asarray(costs.reshape(-1, len(graphemes)).sum(axis=0), np.float64)
