"""What recognisers write for silence, noise and their own bookkeeping."""

import re

# Kaldi's, HTK's, Sphinx's and CTC's names, and Kaldi's disambiguation symbols.
NONSPEECH = re.compile(
    r"|!?(sil|SIL)|sp|spn|SPN|nsn|NSN|LAU|<[^<>]+>|\[[A-Za-z_-]{3,}\]|\++[^+]+\++|#\d+"
    r"|!(NULL|ENTER|EXIT|SENT_START|SENT_END)"
)
PLACE_IN_WORD = re.compile("(?<=.)_[BIES]$")  # as Kaldi marks its phones
NOT_A_WORD = re.compile(r"(?!<unk>)(<.*>|\[.*\]|\+.*\+|!SIL)", re.I)


def is_unknown(word: str) -> bool:
    return word.lower() == "<unk>"


def spoken_phone(symbol: str) -> str:
    """The phone without its place in a word, or "" for what is no speech."""
    plain = PLACE_IN_WORD.sub("", symbol)
    return "" if NONSPEECH.fullmatch(plain) else plain
