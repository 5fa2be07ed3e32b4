"""Helpers shared by the tests."""

import itertools
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import wfst_p2t
from wfst_p2t.ngram.model import BOS, EOS, stream_of

FIXTURES = Path(__file__).parent / "fixtures"
ROOT = FIXTURES.parent.parent


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def build(folder, corpus, extra="", language="ja"):
    """A model from `word/reading` text."""
    folder.mkdir(exist_ok=True)
    write(folder, "corpus.txt", corpus)
    recipe = f'language = "{language}"\n[[corpus]]\npath = "corpus.txt"\nformat = "tagged"\n{extra}'
    wfst_p2t.compile_bundle(write(folder, "recipe.toml", recipe), folder / "bundle")
    return wfst_p2t.load(folder / "bundle")


def random_stream(seed, sentences, size):
    rng = np.random.default_rng(seed)
    skew = 1 / np.arange(1, size - 3)
    words = np.arange(4, size)
    return stream_of(
        [rng.choice(words, rng.integers(1, 8), p=skew / skew.sum()) for _ in range(sentences)]
    )


def every_history(size, length):
    """All histories of this length, with those that a sentence's start cuts short."""
    for known in range(length + 1):
        for words in itertools.product(range(EOS + 1, size), repeat=known):
            yield [*[0] * length, BOS, *words][-length:] if length else []


def assert_tiles(candidate, text):
    edges = [0, *(token.end for token in candidate.tokens)]
    assert [token.start for token in candidate.tokens] == edges[:-1]
    assert edges[-1] == len(text)
    assert all(token.start < token.end for token in candidate.tokens)
    for token in candidate.tokens:
        assert token.surface
        if token.source == "passthrough":
            assert token.surface == text[token.start : token.end]


def random_text(rng, most=40):
    pools = [
        "きょうはてんきしゃのんっーゔぁ",
        "キャンﾀﾞﾊﾟｰヷ゛゜\u3099\u309a",
        "aeiounkstyhvNPōǎü'-:",
        "012345９.,",
        " \t\n\r\u3000\u2028\0\x01\x02\x04",
        '[]\\<>"&#/;',
        "漢字一𠮷😀\u200d\ufe0f\u0301\ud800\ufeffİß",
        "ㄅㄨㄐㄧㄣˊˇˋ˙",
        ["AH0 ", "K ", "t ", "ə", "aː ", "hh "],
    ]
    chosen = rng.sample(pools, rng.randint(1, 4))
    return "".join(
        rng.choice(rng.choice(chosen)) if rng.random() < 0.95 else chr(rng.randrange(0x110000))
        for _ in range(rng.randrange(most))
    )


@contextmanager
def running(server):
    with server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server.port
        server.shutdown()
