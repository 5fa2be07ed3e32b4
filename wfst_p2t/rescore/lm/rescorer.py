"""A pretrained language model's opinion of the close candidates."""

import math
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from wfst_p2t.errors import InputError, require
from wfst_p2t.input.language import Language
from wfst_p2t.rescore.lm.differences import differences
from wfst_p2t.rescore.lm.hub import model_folder
from wfst_p2t.writing.marks import native_marks
from wfst_p2t.writing.tables import table

if TYPE_CHECKING:
    from wfst_p2t.rescore.lm.network import Network

LONGEST_CONTEXT = 200  # characters


@lru_cache(2)
def _network(name: str, folder: Path, changed: float) -> "Network":
    """`changed` is when the folder was written, so that a model that is saved anew is read anew."""
    from wfst_p2t.rescore.lm.network import Network

    return Network(folder, name)


class LanguageModel:
    """Its cost for a text is the weight times how much less likely it finds it than the first."""

    name = "lm"

    def __init__(self, name: str, weight: float | None, language: Language) -> None:
        if weight is not None and not 0 <= weight < math.inf:
            raise InputError(f"the language model's weight must be 0 or more, not {weight}")
        require("torch", "lm")  # before anything is downloaded
        folder = model_folder(name)
        changed = max(file.stat().st_mtime for file in folder.glob("*.safetensors"))
        self.network, self.language = _network(name, folder.resolve(), changed), language
        usual, bonus, margin, most = next(
            row[1:] for row in table("lm") if row[0] == language.typing
        )
        self.weight = float(usual) if weight is None else weight
        # A masked model guesses a first token knowing little, and so overprices a word of several.
        self.token_bonus = float(bonus) * self.network.masked
        self.margin, self.most = float(margin), int(most)

    def close(self, behind: Sequence[float]) -> list[int]:
        return [nth for nth, cost in enumerate(behind) if cost <= self.margin][: self.most]

    def features(self, texts: Sequence[str], context: str) -> list[tuple[float, int]]:
        """How much more than the first each text costs in the network, and how many more tokens."""
        before = context[-LONGEST_CONTEXT:].strip()
        before += self.language.word_separator if before else ""
        marks = native_marks(self.language.typing)  # as in the text that it was trained on
        after = "." * bool(self.language.word_separator)  # an utterance ends, as in G
        tokens = self.network.tokens([(before + text).translate(marks) + after for text in texts])
        pairs = [[*differences(tokens[0], each)] for each in tokens]
        spans = [*dict.fromkeys(span for own in pairs for pair in own for span in pair)]
        cost = dict(zip(spans, self.network.costs(spans), strict=True))
        return [
            (sum(cost[rival] - cost[first] for first, rival in own), len(each) - len(tokens[0]))
            for own, each in zip(pairs, tokens, strict=True)
        ]

    def costs(self, texts: Sequence[str], behind: Sequence[float], context: str) -> list[float]:
        """A text that is not close is not shown to the network. It gets the worst cost given."""
        close = self.close(behind)
        features = self.features([texts[nth] for nth in close], context)
        found = [cost - self.token_bonus * tokens for cost, tokens in features]
        given, worst = dict(zip(close, found, strict=True)), max(found)
        return [self.weight * given.get(nth, worst) for nth in range(len(texts))]
