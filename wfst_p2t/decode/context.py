"""Written text as words that G knows: the left context, or a text whose perplexity is wanted."""

import re

from wfst_p2t.arrays import code_points
from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.decode.cascade import WIDTH, Words
from wfst_p2t.decode.search import best_derivation
from wfst_p2t.formats.text import composed
from wfst_p2t.fst.engine import Beam, Engine
from wfst_p2t.fst.graph import Word, word_graph
from wfst_p2t.ngram.model import BOS, UNK
from wfst_p2t.words.lexicon.entries import SILENT
from wfst_p2t.words.lexicon.segmenter import UNKNOWN_CHARACTER_COST, UNLISTED
from wfst_p2t.writing.script import fold, widened
from wfst_p2t.writing.words import words_in

LONGEST = 60  # characters that can matter
SENTENCE_ENDS = ("。", "!", "?")
SENTENCE_START = (Word(0, 0, BOS, BOS, source=SILENT),)
BEAM = Beam(15.0, WIDTH)


def _listed(text: str, bundle: Bundle) -> list[Word]:
    """Each entry's occurrences in the text."""
    lexicon = bundle.lexicon_fst
    start, end, entry = bundle.spellings.occurrences(code_points(text))
    label = lexicon.labels_of(entry)
    columns = (
        start,
        end,
        label,
        lexicon.units[entry],
        lexicon.costs[entry],
        lexicon.lookahead[label],
        lexicon.sources[entry],
        entry,
    )
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [Word._make((*row, text[row[0] : row[1]], (), False)) for row in rows]


def _unlisted(text: str, start: int, end: int) -> Word:
    return Word(
        start, end, UNK, UNK, UNKNOWN_CHARACTER_COST, entry=UNLISTED, surface=text[start:end]
    )


def _spaced(text: str, bundle: Bundle) -> Words:
    """Where case is kept, a word that is not listed with its capital may be listed without."""
    small = text.lower()
    forms = dict.fromkeys([small, text] if len(small) == len(text) else [text])
    listed = {(word.start, word.end): word for form in forms for word in _listed(form, bundle)}
    stretches = (found.span() for found in re.finditer("[^ ]+", text))
    return [listed.get(each) or _unlisted(text, *each) for each in stretches]


def written(line: str, bundle: Bundle, engine: Engine) -> Words:
    """The likeliest words of one line. One that the lexicon lacks has the entry UNLISTED."""
    language = bundle.settings.language
    if language.word_separator:
        return _spaced(" ".join(words_in(language.folded(line))), bundle)
    text = language.folded(widened(line.replace("\n", " ")))
    words = _listed(text, bundle)
    alone = {word.start for word in words if word.end == word.start + 1}
    words += [_unlisted(text, at, at + 1) for at in range(len(text)) if at not in alone]
    graph = word_graph(((word.start, word.end, word) for word in words), range(len(text) + 1))
    lattice = engine.load(graph).apply_grammar(bundle.backoff("G"), [BOS], BEAM)
    return best_derivation(lattice).words


def history_of(context: str, bundle: Bundle, engine: Engine) -> Words:
    if not context:
        return SENTENCE_START
    context = composed(context[-LONGEST:].replace("\r", "\n").rpartition("\n")[2]).strip()
    if not context or fold(context).endswith(SENTENCE_ENDS):
        return SENTENCE_START
    return (*SENTENCE_START, *written(context, bundle, engine))
