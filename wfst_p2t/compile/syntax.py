"""The character acceptor of training and generated phrases, and the trigram that scores it."""

from collections.abc import Iterator, Sequence

import numpy as np

from wfst_p2t.arrays import Array, Ragged, cost_of, group_rows
from wfst_p2t.compile.recipe import Syntax
from wfst_p2t.compile.training import TrainingText
from wfst_p2t.fst.arcs import Arcs, only_final
from wfst_p2t.ngram.estimate_letters import character_model, character_stream
from wfst_p2t.ngram.model import BOS, EOS, SPECIAL, windows
from wfst_p2t.parts import Parts, ngram_parts
from wfst_p2t.progress import log
from wfst_p2t.rescore.bunsetsu.tagger import PhraseTagger
from wfst_p2t.rescore.syntax.generation import generate


def ngram_acceptor(stream: Array, order: int) -> Arcs:
    """Any number of phrases whose n-grams all occur in the stream. State 0 is between phrases."""
    grams = group_rows(windows(stream, order))[0]
    opening = np.array([[*[0] * (order - 2), BOS]])  # sorts first, so it becomes state 0
    states, state = group_rows(np.concatenate([opening, grams[:, :-1], grams[:, 1:]]))
    ends = grams[:, -1] == EOS
    label = np.where(ends, 0, grams[:, -1])
    dst = np.where(ends, 0, state[1 + len(grams) :])
    return Arcs(
        state[1 : 1 + len(grams)],
        dst,
        label,
        label,
        np.zeros(len(label)),
        only_final(0, len(states)),
    )


def phrases_of(text: TrainingText, tagger: PhraseTagger | None) -> Iterator[str]:
    """As the corpus marks them, or as the tagger does; failing both, whole sentences."""
    for annotation in text.annotations:
        for shard in annotation.shards():
            stream, marks = shard.stream(text.vocabulary.label(*form[:2]) for form in shard.forms)
            guessed = tagger.begins(stream) if tagger else np.zeros(len(stream), bool)
            begins = np.where(marks >= 0, marks, guessed)[stream != BOS].tolist()
            surfaces = [*(form.surface for form in shard.forms), ""]
            yield from "".join(
                "\n" * b + surfaces[t] for t, b in zip(shard.tokens.tolist(), begins, strict=True)
            ).split("\n")


def _alphabet(phrases: Sequence[str]) -> Array:
    return np.unique(Ragged.of_texts(phrases).values)


def acceptor_parts(plan: Syntax, phrases: Sequence[str]) -> Parts:
    generated = generate(phrases, plan.generate) if plan.generate else []
    log.info("syntax: %d phrases and %d generated ones", len(phrases), len(generated))
    alphabet = _alphabet(phrases)
    stream = character_stream(Ragged.of_texts([*phrases, *generated]), alphabet)
    return {
        "syntax.allowed.fst": ngram_acceptor(stream, plan.order),
        "syntax.alphabet.npy": alphabet,
        "syntax.syms": [*SPECIAL, *map(chr, alphabet)],
    }


def trigram_parts(phrases: Sequence[str]) -> Parts:
    alphabet = _alphabet(phrases)
    stream = character_stream(Ragged.of_texts(phrases), alphabet)
    model = character_model(stream, len(alphabet), 3)
    alone = cost_of((np.bincount(stream, minlength=model.trie.size) + 1) / len(stream))
    return ngram_parts("syntax", model) | {"syntax.alone.npy": alone}
