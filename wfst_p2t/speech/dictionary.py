"""A user's pronunciation dictionary as PocketSphinx takes it. It drops other rows silently."""

from collections import defaultdict

from wfst_p2t.errors import InputError, require
from wfst_p2t.formats.encoding import remedy
from wfst_p2t.formats.lexicons import read_lexicon
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import StrPath, name_of
from wfst_p2t.input import phones


def sphinx_dictionary(path: StrPath) -> str:
    """In lower case, without stress, and with a word's later readings numbered."""
    sphinx = require("pocketsphinx", "audio")
    grammar = sphinx.NGramModel.readfile(sphinx.get_model_path("en-us/en-us.lm.bin"))
    unknown = grammar.prob(["<no such word>"])
    valid, omissions = set(phones.inventory("phones_en")), Omissions(name_of(path))
    readings: dict[str, dict[str, None]] = defaultdict(dict)
    with remedy("save it as UTF-8"):
        listed = list(read_lexicon(path))
    for each in listed:
        word, said = each.surface.lower(), phones.phonemes("phones_en", each.reading)
        if not valid.issuperset(said):
            omissions.lose(
                "entries with a phone that is not English dropped", each.line, each.reading
            )
        elif not word.isprintable() or " " in word or grammar.prob([word]) == unknown:
            omissions.note(
                "words that the recogniser's language model lacks dropped", each.line, word
            )
        else:
            if any(map(str.isdigit, each.reading)):
                omissions.note("entries whose stress was removed", each.line, each.reading)
            readings[word][" ".join(phone.rstrip("012") for phone in said)] = None
    omissions.report(len(listed) - omissions.lost)
    if not readings:
        raise InputError(f"{name_of(path)} has no word that the recogniser can use")
    return "".join(
        f"{word}{f'({nth})' * (nth > 1)} {reading}\n"
        for word, own in readings.items()
        for nth, reading in enumerate(own, 1)
    )
