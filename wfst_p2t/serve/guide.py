"""What the page tells a newcomer about a bundle: inputs to try, and what its rescorers do."""

import numpy as np

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.model import Model
from wfst_p2t.words.lexicon.entries import SOURCES
from wfst_p2t.writing.tables import table

KINDS = {
    "bunsetsu": "Scores words inside a phrase and across phrases apart.",
    "characters": "Scores the characters in a row, across word boundaries.",
    "classes": "Scores the sequence of word classes, which helps rare words.",
    "embeddings": "Favours words that suit the topic of the words before them.",
    "extended": "Adds a bigram for each distance up to a few words back.",
    "ratios": "Favours a word that is unusually common a few words after the earlier ones.",
    "merged": "Favours a word that an earlier, distant word often brings with it.",
}
OTHERS = {
    "history": "What your earlier choices add or take away.",
    "lm": "The pretrained language model's cost for the whole text, against the first candidate.",
    "substring-context": "How well a new word fits its neighbours in the adapted text.",
}
OWN_EXAMPLES = 4


def rescorer_help(bundle: Bundle) -> dict[str, str]:
    return OTHERS | {spec.name: KINDS.get(spec.kind, "") for spec in bundle.settings.rescorers}


def examples(model: Model) -> list[dict[str, str]]:
    """Those for its language or, for a language of the user's own, its commonest longer words."""
    bundle = model._bundle
    rows = [
        row[1:] for row in table("examples") if row[0] == bundle.manifest.recipe.get("language")
    ]
    if not rows:
        lexicon, separator = bundle.lexicon_fst, bundle.settings.language.phoneme_separator
        listed = (lexicon.sources == SOURCES.index("lexicon")) & (np.diff(lexicon.first_letter) > 3)
        costs = np.where(listed, lexicon.costs + lexicon.lookahead[lexicon.labels], np.inf)
        readings = lexicon.readings_of(
            np.argsort(costs, kind="stable")[: min(OWN_EXAMPLES, listed.sum())]
        )
        rows = [[separator.join(bundle.phonemes[label] for label in each)] for each in readings]
    return [dict(zip(("text", "context", "expect"), row, strict=False)) for row in rows]
