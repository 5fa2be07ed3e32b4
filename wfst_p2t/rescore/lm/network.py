"""A masked or causal transformer, and what it charges for spans. Only this module imports torch."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from wfst_p2t.errors import InputError, require
from wfst_p2t.rescore.lm.differences import Span, Tokens
from wfst_p2t.rescore.lm.quantised import quantise

torch, transformers = require("torch", "lm"), require("transformers", "lm")

BATCH = 32  # rows; it bounds the memory that the logits take
LONGEST_SPAN = 40  # tokens
CAUSAL_RIGHT = 6  # tokens after a span that a causal model scores with it
UNKNOWN_TOKEN_COST = 10.0  # of spelling out what the tokenizer has no token for
SAFELY = {"local_files_only": True, "trust_remote_code": False}


class Query(NamedTuple):
    """The cost of one token at one position of the network's output for a row."""

    row: Tokens
    position: int
    token: int


def _is_masked(config: Any, tokenizer: Any) -> bool:
    if any("MaskedLM" in name for name in config.architectures or ()):
        return True
    known = type(config) in transformers.MODEL_FOR_MASKED_LM_MAPPING
    return known and tokenizer.mask_token is not None and not getattr(config, "is_decoder", False)


def _read(folder: Path) -> tuple[Any, Any, bool]:
    """The tokenizer, the model, and whether that is masked."""
    config = transformers.AutoConfig.from_pretrained(folder, **SAFELY)
    if config.is_encoder_decoder:
        raise ValueError("it is an encoder-decoder")
    tokenizer = transformers.AutoTokenizer.from_pretrained(folder, **SAFELY)
    if len(tokenizer) <= len(tokenizer.all_special_ids):
        raise ValueError("its tokenizer's files are missing")
    masked = _is_masked(config, tokenizer)
    kind = transformers.AutoModelForMaskedLM if masked else transformers.AutoModelForCausalLM
    model, report = kind.from_pretrained(
        folder, use_safetensors=True, dtype=torch.float32, output_loading_info=True, **SAFELY
    )
    if report["missing_keys"]:  # transformers would fill them with random numbers
        raise ValueError(f"it has no weights for {min(report['missing_keys'])}")
    return tokenizer, model.eval(), masked


class Network:
    def __init__(self, folder: Path, name: str) -> None:
        logging = transformers.logging
        level, bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
        logging.set_verbosity_error()
        logging.disable_progress_bar()
        try:
            self.tokenizer, self.model, self.masked = _read(folder)
        except Exception as error:  # transformers and safetensors share no base class
            reason = str(error).strip().split("\n")[0]
            raise InputError(
                f"{name} cannot be loaded as a masked or causal language model: {reason}"
            ) from None
        finally:
            logging.set_verbosity(level)
            if bars:
                logging.enable_progress_bar()
        quantise(self.model)
        self._lock = threading.Lock()
        self._wanted: Any = None
        self.model.get_output_embeddings().register_forward_pre_hook(self._only_wanted)

    def _only_wanted(self, layer: Any, inputs: tuple[Any, ...]) -> tuple[Any, ...]:
        """The output layer is the largest, so it runs only at the positions that are asked for."""
        return (inputs[0][self._wanted].unsqueeze(0),)

    def tokens(self, texts: Sequence[str]) -> list[Tokens]:
        valid = [text.encode(errors="replace").decode() for text in texts]
        with self._lock:
            found = self.tokenizer(
                valid, add_special_tokens=False, split_special_tokens=True, verbose=False
            )
        return [*map(tuple, found["input_ids"])]

    def _special(self, *kinds: str) -> Tokens:
        """The first of these special tokens that the tokenizer has."""
        found = (getattr(self.tokenizer, f"{kind}_token_id") for kind in kinds)
        return tuple(token for token in found if token is not None)[:1]

    def _queries(self, span: Span) -> Iterator[Query]:
        """Left to right: a masked model sees none of the span's later tokens either."""
        tokens = span.tokens[:LONGEST_SPAN]
        if self.masked:
            left = self._special("cls", "bos") + span.left
            right = span.right + self._special("sep", "eos")
            for at, token in enumerate(tokens):
                hidden = self._special("mask") * (len(tokens) - at)
                yield Query(left + tokens[:at] + hidden + right, len(left) + at, token)
        else:
            left = self._special("bos", "eos") + span.left
            row = left + tokens + span.right[:CAUSAL_RIGHT]
            yield from (Query(row, at - 1, row[at]) for at in range(max(len(left), 1), len(row)))

    def _answers(self, queries: Sequence[Query]) -> list[float]:
        """For queries on at most BATCH rows."""
        rows = {row: nth for nth, row in enumerate(dict.fromkeys(q.row for q in queries))}
        places = dict.fromkeys((rows[q.row], q.position) for q in queries)
        number = {place: nth for nth, place in enumerate(places)}
        width, padding = max(map(len, rows)), self._special("pad") or (0,)
        tokens = torch.tensor([row + padding * (width - len(row)) for row in rows])
        attended = torch.arange(width) < torch.tensor([[len(row)] for row in rows])
        with self._lock, torch.inference_mode():
            self._wanted = tuple(torch.tensor([*places]).T)
            logits = self.model(input_ids=tokens, attention_mask=attended.long()).logits[0]
            at = torch.tensor([number[rows[q.row], q.position] for q in queries])
            costs = logits.logsumexp(-1)[at] - logits[at, torch.tensor([q.token for q in queries])]
        return list(costs.tolist())

    def costs(self, spans: Sequence[Span]) -> list[float]:
        """-ln P(tokens | context) of each span."""
        asked = [[*self._queries(span)] for span in spans]
        by_row: dict[Tokens, list[Query]] = defaultdict(list)
        for query in (query for queries in asked for query in queries):
            by_row[query.row].append(query)
        rows, found = sorted(by_row, key=len), dict[Query, float]()
        for first in range(0, len(rows), BATCH):
            batch = [query for row in rows[first : first + BATCH] for query in by_row[row]]
            found.update(zip(batch, self._answers(batch), strict=True))
        unknown = self.tokenizer.unk_token_id
        return [
            sum(found[query] for query in queries) + UNKNOWN_TOKEN_COST * span.tokens.count(unknown)
            for span, queries in zip(spans, asked, strict=True)
        ]
