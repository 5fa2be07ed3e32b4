"""Damage that the checksums were made to match gives an answer or a BundleError, never a crash."""

import random
import shutil
from contextlib import suppress

import numpy as np
import pytest
import xxhash
from support import FIXTURES

import wfst_p2t
from wfst_p2t.bundle.manifest import Stamp
from wfst_p2t.bundle.store import open_bundle
from wfst_p2t.fst import native
from wfst_p2t.fst.arcs import HEADER_SIZE

pytestmark = pytest.mark.skipif(not native.kernel, reason="the kernel is not built")
TYPED = {
    "ja": ["きょうはあめです", "kittewokatta", "ぽるでさんさつ。"],
    "en": ["DH AH K AE T", "DH AH SH AE K"],
}
WORDS = {"ja": ("あま", "雨"), "en": ("K AE", "cat")}
NPY_HEADER = 128
WILD = [
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\1\0\0\0",
    np.float32(-np.inf).tobytes(),
]


def is_automaton(name):
    tables = name.startswith(("L.", "lookahead")) or ".ngram." in name
    return name.endswith(".fst") or tables or name.endswith((".classes.npy", ".alone.npy"))


def damaged(data, header, rng):
    body = bytearray(data[header:])
    for _ in range(rng.choice([1, 4, len(body) // 40 + 1])):
        at = rng.randrange(len(body)) & rng.choice([~3, ~0])
        other = rng.randrange(len(body)) & ~3
        patch = rng.choice([rng.randbytes(1), rng.choice(WILD), body[other : other + 4]])
        body[at : at + len(patch)] = patch
    return (data[:header] + body)[: len(data)]


@pytest.mark.parametrize("language", TYPED)
@pytest.mark.parametrize("seed", [0, 7])
def test_seeded_damage(tmp_path, language, seed):
    original, rng = open_bundle(FIXTURES / f"format-1-{language}.p2t"), random.Random(seed)
    folder, manifest = shutil.copytree(original.folder, tmp_path / "copy"), original.manifest
    refused = 0
    for name in filter(is_automaton, list(manifest.files)):
        data, stamp = (folder / name).read_bytes(), manifest.files[name]
        header = HEADER_SIZE if name.endswith(".fst") else NPY_HEADER
        for _ in range(2 * (len(data) > header)):
            wrong = damaged(data, header, rng)
            manifest.files[name] = Stamp(len(wrong), xxhash.xxh3_128_hexdigest(wrong))
            (folder / name).write_bytes(wrong)
            (folder / "manifest.json").write_bytes(manifest.to_bytes())
            try:
                model = wfst_p2t.load(folder)
                model.add_word(*WORDS[language])
                typed = rng.choice(TYPED[language])
                assert model.nbest(typed, 3, "今日")[0].text == model.convert(typed, "今日")
                assert model.segments(typed, 2) and model.explain(typed, 1).candidates
                with suppress(wfst_p2t.InputError):  # only `en` spells
                    model.spellings("K AE T", 3)
            except wfst_p2t.BundleError:
                refused += 1
        (folder / name).write_bytes(data)
        manifest.files[name] = stamp
    assert refused
