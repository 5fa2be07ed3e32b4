"""A repaired transcript as text, CTM, or a page coloured by confidence."""

from collections.abc import Callable, Sequence
from itertools import groupby

from wfst_p2t.formats.ctm import Timed, ctm_text
from wfst_p2t.inspect.drawing import safe
from wfst_p2t.speech.result import RepairedWord

PAGE = """<!doctype html>
<meta charset="utf-8">
<title>Transcript</title>
<style>
body {{ font: 18px/1.9 sans-serif; max-width: 48em; margin: 2em auto; padding: 0 1em }}
span {{ padding: .15em .2em; border-radius: .2em }}
ins {{ font-weight: bold }} del {{ color: #555 }}
</style>
<p>Red is doubtful and green is sure; bold words were spelt from the phonemes.</p>
{}
"""


def _recordings(words: Sequence[RepairedWord]) -> list[tuple[str, list[RepairedWord]]]:
    return [
        (" ".join(key), list(some))
        for key, some in groupby(words, lambda w: (w.recording, w.channel))
    ]


def as_text(words: Sequence[RepairedWord], both: bool) -> str:
    """A line for each recording and channel."""

    def shown(word: RepairedWord) -> str:
        return (
            f"{word.text} [{word.original}]" if both and word.text != word.original else word.text
        )

    return "".join(" ".join(map(shown, some)) + "\n" for _, some in _recordings(words))


def as_ctm(words: Sequence[RepairedWord], both: bool) -> str:
    """With `both`, a comment line before each changed word has the recogniser's."""
    return "".join(
        f";; was: {w.original}\n" * (both and w.text != w.original)
        + ctm_text([Timed(w.recording, w.channel, w.start, w.duration, w.text, w.confidence)])
        for w in words
    )


def as_html(words: Sequence[RepairedWord], both: bool) -> str:
    def shown(word: RepairedWord) -> str:
        sure, text = 1.0 if word.confidence is None else word.confidence, safe(word.text)
        if word.text != word.original:
            text = f"<ins>{text}</ins>" + f" <del>{safe(word.original)}</del>" * both
        title = f"{word.start:.2f} s, confidence {sure:.2f}: {safe(word.original)}"
        return (
            f'<span style="background: hsl({120 * sure:.0f} 75% 85%)" title="{title}">{text}</span>'
        )

    return PAGE.format(
        "\n".join(
            f"<h2>{safe(name)}</h2>\n<p>{' '.join(map(shown, some))}</p>"
            for name, some in _recordings(words)
        )
    )


FORMATS: dict[str, Callable[[Sequence[RepairedWord], bool], str]] = {
    "text": as_text,
    "ctm": as_ctm,
    "html": as_html,
}
