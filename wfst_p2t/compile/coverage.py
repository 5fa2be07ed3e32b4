"""How much of a recipe's text the bundle can write."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from wfst_p2t.compile.imported import Imported, unigrams
from wfst_p2t.compile.recipe import RUNNING_TEXT, Corpus, Recipe, Source
from wfst_p2t.compile.training import TrainingText
from wfst_p2t.compile.words import arpa_word, form_counts
from wfst_p2t.errors import InputError
from wfst_p2t.formats.documents import read_running_text
from wfst_p2t.formats.omissions import Omissions
from wfst_p2t.formats.text import files_in, line_with
from wfst_p2t.progress import log
from wfst_p2t.words.lexicon.estimate_vocabulary import Vocabulary
from wfst_p2t.words.lexicon.usage import Key
from wfst_p2t.writing.script import CLASSES, NATIVE

LEAST_COVERAGE = 0.5
EXAMPLES = 5
ARPA_WORDS = 10**9  # an ARPA model's words are counted as in a text of this size


def _place(source: Source, root: Path, word: str) -> str:
    for path in files_in([root / source.path]):
        if line := line_with(path, source.encoding, word):
            return f"{path}:{line}"
    return str(root / source.path)


def _checked(source: Source, root: Path, counts: Counter[Key], vocabulary: Vocabulary) -> float:
    """The share of the words that have a reading. Digits and marks are typed as they stand."""
    words = {key: n for key, n in counts.items() if key[0] not in CLASSES and key[0][:1].isalpha()}
    unread = Counter[str]()
    for key, count in words.items():
        if vocabulary.key(*key) in vocabulary.unread:
            unread[key[0]] += count
    if not unread:
        return 1.0
    share, examples = (
        unread.total() / sum(words.values()),
        [w for w, _ in unread.most_common(EXAMPLES)],
    )
    percent = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    problem = (
        f"{_place(source, root, examples[0])}: {percent} of the words ({len(unread):,} distinct) "
        f"have no reading, such as {' '.join(examples)}"
    )
    if 1 - share < LEAST_COVERAGE:
        raise InputError(f"{problem}; add a [[lexicon]] that has them, or check `language`")
    log.warning("%s; a [[lexicon]] can add them", problem)
    return round(1 - share, 4)


def _check_script(corpus: Corpus, root: Path) -> None:
    """Japanese and Chinese learn nothing from a line that is all in another script."""
    native, reports, kept = re.compile(f"[{NATIVE}ｦ-ﾟ]"), [], 0
    for path in files_in([root / corpus.path]):
        reports.append(omissions := Omissions(str(path)))
        for number, line in read_running_text(path, corpus.format, corpus.encoding, corpus.fields):
            if native.search(line):
                kept += 1
            elif any(map(str.isalpha, line)):
                omissions.lose("lines with no kana or Chinese character skipped", number, line)
    lost = sum(each.lost for each in reports)
    for omissions in reports:  # a folder is judged as a whole
        omissions.report(0 if lost > kept else None)


def report_unlisted(
    prior: Source, root: Path, words: Iterable[str], vocabulary: Vocabulary
) -> None:
    """A word list only weighs the words that have a reading."""
    known, omissions = (
        {surface for surface, _ in vocabulary.usage},
        Omissions(str(root / prior.path)),
    )
    for word in (word for word in words if word not in known):
        line = 0 if omissions.kinds else line_with(root / prior.path, prior.encoding, word)
        omissions.note("words that the bundle does not list ignored", line, word)
    omissions.report()


def coverage(
    recipe: Recipe, root: Path, text: TrainingText, imported: Imported | None
) -> dict[str, float]:
    """Of each corpus's running words, and of an ARPA model's by their probabilities."""
    counted: list[tuple[Source, Counter[Key]]] = []
    for each in text.annotations:
        if each.corpus.format in RUNNING_TEXT and recipe.language in ("ja", "zh"):
            _check_script(each.corpus, root)
        counted.append((each.corpus, counts := Counter[Key]()))
        for form, count in form_counts(each).items():
            counts[form[:2]] += count
    if imported:
        arpa = Source(path=recipe.ngram.arpa, encoding=recipe.ngram.encoding)
        counted.append((arpa, counts := Counter[Key]()))
        for word, probability in unigrams(imported).items():
            counts[arpa_word(word, text.vocabulary)] += 1 + int(ARPA_WORDS * probability)
    return {s.file: _checked(s, root, counts, text.vocabulary) for s, counts in counted}
