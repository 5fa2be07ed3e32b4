"""Linear layers in 8 bits, which a CPU runs two to three times as fast."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from wfst_p2t.errors import require

torch = require("torch", "lm")
OUTLIERS = 16  # input features that stay in floating point


def _largest(rows: Any) -> Any:
    return rows.abs().amax(-1, keepdim=True).clamp(min=1e-8)


def _forward(layer: Any, multiply: Callable[[Any], Any], inputs: Any) -> Any:
    """Each token gets its own scale, and the largest features are left out of the rounding.

    A transformer has a few features a hundred times the others. Rounded on their scale, as
    torch's dynamic quantisation does it, the others vanish and the costs are off by nats.
    """
    rows = inputs.reshape(-1, inputs.shape[-1])
    outliers = rows.abs().amax(0).topk(min(OUTLIERS, rows.shape[1])).indices
    rest = rows.index_fill(1, outliers, 0)
    scale = _largest(rest)
    outputs = multiply(rest.div_(scale)).mul_(scale)
    outputs.addmm_(rows[:, outliers], layer.columns[outliers].float())
    outputs = outputs if layer.bias is None else outputs.add_(layer.bias)
    return outputs.reshape(*inputs.shape[:-1], -1)


def quantise(model: Any) -> None:
    """In place. A torch without 8-bit kernels leaves the model as it is."""
    with warnings.catch_warnings(), suppress(AttributeError, RuntimeError), torch.no_grad():
        warnings.simplefilter("ignore")  # torch calls these kernels deprecated
        for layer in model.modules():
            if type(layer) is torch.nn.Linear:
                weight = layer.weight.detach()
                scales = _largest(weight)[:, 0] / 127
                zeros = torch.zeros(len(scales), dtype=torch.long)
                packed = torch.ops.quantized.linear_prepack(
                    torch.quantize_per_channel(weight, scales, zeros, 0, torch.qint8), None
                )
                layer.columns = weight.T.half().contiguous()
                multiply = partial(
                    torch.ops.quantized.linear_dynamic, W_prepack=packed, reduce_range=True
                )
                layer.forward = partial(_forward, layer, multiply)
