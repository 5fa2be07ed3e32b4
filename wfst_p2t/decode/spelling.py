"""A whole input as one word to spell."""

import math
from collections.abc import Sequence

from wfst_p2t.decode.candidates import Candidate, Token
from wfst_p2t.errors import InputError
from wfst_p2t.input.phone_grammar import PhoneGrammar
from wfst_p2t.input.typed import Input, TypedText
from wfst_p2t.words.p2g.speller import Method, Speller

MOST_PHONES = 200
AS_TYPED = 0.5  # a beam that leaves out the costly readings of a typed phone


def _check(heard: Input) -> None:
    size, unknown = len(heard), []
    if isinstance(heard, TypedText) and isinstance(heard.grammar, PhoneGrammar):
        size = len(phones := heard.grammar.reader.phones(heard.text))
        unknown = [heard.text[start:end].strip() for start, end, phone in phones if not phone]
    if size > MOST_PHONES:
        raise InputError(
            f"a word may have {MOST_PHONES} phones, not {size:,}: use `convert` for running text"
        )
    if unknown:
        raise InputError(
            f"{unknown[0]!r} is not a phone that this bundle knows; docs/spelling.md lists them"
        )


def spell_word(
    speller: Speller,
    symbols: Sequence[str],
    heard: Input,
    n: int,
    check: bool,
    method: Method | None,
    k: int,
) -> list[Candidate]:
    if method == "neural":
        speller.network  # noqa: B018 - refuses a bundle without one, even for an empty input
    typed, end = isinstance(heard, TypedText), len(heard)
    if typed and not heard.copy(0, end).strip():
        return []
    _check(heard)
    method = method or ("neural" if check and speller.has_network else "joint")
    found = speller.spell(
        heard.phonemes(0, end), n, check, method, k, AS_TYPED if typed else math.inf
    )
    if not found:
        raise InputError(
            "the bundle never saw one of these phones in training, so it cannot spell them"
        )
    return [
        Candidate(text, cost, (Token(text, " ".join([symbols[p] for p in said]), 0, end, "p2g"),))
        for cost, text, said in found
    ]
