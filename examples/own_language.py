"""Greek from phones, and from Greeklish, with nothing but a recipe, a lexicon and a little text."""

import tempfile
from pathlib import Path

import wfst_p2t

RECIPES = Path(__file__).parent / "greek"

with tempfile.TemporaryDirectory() as folder:
    wfst_p2t.compile_bundle(RECIPES / "phones.toml", f"{folder}/phones")
    greek = wfst_p2t.load(f"{folder}/phones")
    print(greek.convert("i m a r i a p i n i n e r o"))
    print(greek.spell("x a l a k i"))  # the lexicon lacks this word

    wfst_p2t.compile_bundle(RECIPES / "greeklish.toml", f"{folder}/greeklish")
    print(wfst_p2t.load(f"{folder}/greeklish").convert("oi filoi pane sth 8alassa"))
