"""A few global weights, tuned to lower the expected character errors of n-best lists."""

import numpy as np

from wfst_p2t.arrays import Array

ROUNDS, RATE = 400, 0.03
SHARPNESS = 1.5
LEAST_SCALE = 0.5
PENALTY = 0.5  # in errors, for a weight that is 1 away from where it started


def _descend(costs: Array, features: Array, errors: Array, start: Array, least: Array) -> Array:
    """By Adam."""
    weights, mean, square = start.astype(np.float64), np.zeros(len(start)), np.zeros(len(start))
    for step in range(1, ROUNDS + 1):
        score = -SHARPNESS * (costs + features @ weights)
        chance = np.exp(score - score.max(axis=1, keepdims=True))
        chance /= chance.sum(axis=1, keepdims=True)
        regret = errors - (chance * errors).sum(axis=1, keepdims=True)
        gradient = 2 * PENALTY * (weights - start) - SHARPNESS * np.einsum(
            "sc,scf->f", chance * regret, features
        )
        mean, square = 0.9 * mean + 0.1 * gradient, 0.99 * square + 0.01 * gradient**2
        move = mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.99**step)) + 1e-9)
        weights = np.maximum(weights - RATE * (1 - step / ROUNDS) * move, least)
    return weights


def minimum_risk(costs: Array, features: Array, errors: Array, start: Array, least: Array) -> Array:
    """Weights w >= `least` for choosing by `costs + features @ w`.

    Each array has a row for each sentence and a column for each candidate; an infinite cost pads
    a short list.
    """
    # Scaling all the costs up lowers the expected errors and changes no choice. So `costs` gets a
    # weight too, which is divided out; otherwise the others would grow just to raise the scale.
    behind = np.where(np.isfinite(costs), costs - costs[:, :1], 0)
    bounds = np.append(least, LEAST_SCALE - 1)
    weights = _descend(costs, np.dstack([features, behind]), errors, np.append(start, 0), bounds)
    return np.asarray(weights[:-1] / (1 + weights[-1]))
