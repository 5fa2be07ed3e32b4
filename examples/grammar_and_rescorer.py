"""A pynini grammar as a source of words, and a function as a rescorer."""

import pynini

import wfst_p2t

digits = ["ぜろ", "いち", "に", "さん", "よん", "ご", "ろく", "なな", "はち", "きゅう"]
with pynini.default_token_type("utf8"):
    digit = pynini.string_map((reading, str(value)) for value, reading in enumerate(digits))
    code = pynini.cross("けーす", "CASE-") + digit**3

ja = wfst_p2t.load("ja")
ja.add_grammar(code, name="codes")
(best,) = ja.nbest("けーすいちにごをかくにんした", n=1)
print(best.text, [token.source for token in best.tokens][:2])


def business(texts: list[str], context: str) -> list[float]:
    """A cost in nats for each text. This one favours the language of business letters."""
    return [-8.0 * text.count("貴社") for text in texts]


print(
    ja.convert("きしゃのしつもん"),
    ja.using(rescore=["classes", business]).convert("きしゃのしつもん"),
)
