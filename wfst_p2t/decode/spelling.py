"""A whole input as one word to spell."""

import numpy as np

from wfst_p2t.decode.candidates import Candidate, Token
from wfst_p2t.errors import InputError
from wfst_p2t.fst.arcs import Fst, chain
from wfst_p2t.input.phone_grammar import PhoneGrammar
from wfst_p2t.input.typed import Input, TypedText, between
from wfst_p2t.words.p2g.speller import Method, Speller

MOST_PHONES = 200
AS_TYPED = 0.5  # a beam that leaves out the costly readings of a typed phone


def _check_size(size: int) -> None:
    if size > MOST_PHONES:
        raise InputError(
            f"a word may have {MOST_PHONES} phones, not {size:,}: use `convert` for running text"
        )


def _acceptor(heard: Input) -> Fst:
    if not (isinstance(heard, TypedText) and isinstance(heard.grammar, PhoneGrammar)):
        _check_size(len(heard))
        return between(heard.phonemes(), 0, len(heard))
    reader = heard.grammar.reader
    _check_size(len(phones := reader.phones(heard.text)))
    for start, end, phone in phones:
        if not phone:
            raise InputError(
                f"{heard.text[start:end].strip()!r} is not a phone that this bundle knows; "
                "docs/spelling.md lists them"
            )
    labels = np.array([reader.labels[phone] for _, _, phone in phones])
    return heard.grammar.read(chain(labels * 0, labels)).project("output")


def spell_word(
    speller: Speller, heard: Input, n: int, check: bool, method: Method, k: int, priced: bool = True
) -> list[Candidate]:
    typed = isinstance(heard, TypedText)
    if typed and not heard.copy(0, len(heard)).strip():
        return []
    phonemes, symbols = _acceptor(heard), speller.bundle.phonemes
    found = (
        speller.spell(phonemes.copy().prune(weight=AS_TYPED), n, check, method, k, priced)
        if typed
        else []
    )
    if not (found := found or speller.spell(phonemes, n, check, method, k, priced)):
        raise InputError(
            "the bundle never saw one of these phones in training, so it cannot spell them"
        )
    return [
        Candidate(
            text, cost, (Token(text, " ".join([symbols[p] for p in said]), 0, len(heard), "p2g"),)
        )
        for cost, text, said in found
    ]
