"""Whatever is done to a file, its reader gives a result or our own error."""

import random
from contextlib import suppress

import pynini
import pytest
from support import FIXTURES, write

import wfst_p2t
from wfst_p2t.compile.read_recipe import read_recipe
from wfst_p2t.formats.annotated import read_conllu, read_knp, read_tagged
from wfst_p2t.formats.arpa import read_arpa
from wfst_p2t.formats.characters import read_characters
from wfst_p2t.formats.chinese import read_cedict
from wfst_p2t.formats.ctm import read_ctm
from wfst_p2t.formats.gold import read_gold
from wfst_p2t.formats.lexicons import read_frequencies, read_lexicon

SCRAPS = [
    b"\t",
    b"\n",
    b" ",
    b"/",
    b"\0",
    b"\xff",
    b"-1",
    b"nan",
    b"1e999",
    b"9" * 30,
    b'"',
    b"[",
    b"#",
    b",",
    b"\\",
    "²\u3000".encode(),
]
TABLE = pynini.SymbolTable()
TABLE.add_symbol("<eps>"), TABLE.add_symbol("あ")


def lattices(path, model):
    return [model.convert(each) for each in wfst_p2t.read_lattices(path)]


def dictionary(path, model):
    (mine := model.using()).add_dictionary(path)
    return mine.convert("あめ")


SAMPLES = {
    "knp": (
        lambda p, _: list(read_knp(p)),
        "# S-ID:1\n* -1D\n+ -1D\n雨 あめ 雨 名詞 6 普通名詞 1 * 0 * 0\nEOS\n",
    ),
    "conllu": (
        lambda p, _: list(read_conllu(p)),
        "1\t書い\t_\tVERB\t_\t_\t0\t_\t_\tUnidicInfo=カク,書く,書い,書く,カイ\n",
    ),
    "tagged": (lambda p, _: list(read_tagged(p)), "雨/あめ | だ/だ\n"),
    "lexicon": (lambda p, _: list(read_lexicon(p)), "cat\tK AE1 T\t2\nbat\tB AE1 T\n"),
    "frequencies": (lambda p, _: read_frequencies(p), "cat 12\nbat 3\n"),
    "arpa": (
        lambda p, _: read_arpa(p),
        (
            "\\data\\\nngram 1=2\nngram 2=1\n\\1-grams:\n-1 a -0.5\n-1 </s>\n\\2-grams:\n"
            "-0.2 a </s>\n\\end\\\n"
        ),
    ),
    "gold": (lambda p, _: read_gold(p), "あめ\t雨\t飴\n"),
    "gold-json": (lambda p, _: read_gold(p), '[{"input": "あ", "expected_output": ["亜"]}]'),
    "ctm": (lambda p, _: read_ctm(p), "a 1 0.5 0.25 cat 0.9\n"),
    "cedict": (lambda p, _: list(read_cedict(p, None, True)), "馬 马 [ma3] /horse/\n"),
    "kanjidic": (
        lambda p, _: read_characters(p, "kana"),
        (
            '<k><character><literal>取</literal><reading r_type="ja_kun">'
            "と.る</reading></character></k>"
        ),
    ),
    "recipe": (lambda p, _: read_recipe(p, FIXTURES), (FIXTURES / "tiny-zh.toml").read_text()),
    "openfst": (lattices, "0 1 あ 0.5\n1 2 め\n2\n"),
    "kaldi": (lattices, "key\n0 1 あ 0.5,1,2_3\n1 0,0,\n"),
    "json": (lattices, '["あ", {"め": 0.5}, [["の", 1]]]'),
    "binary": (
        lattices,
        pynini.accep("あ あ", token_type=TABLE).set_output_symbols(TABLE).write_to_string(),
    ),
    "mozc": (dictionary, "あめ\t天\t名詞\nあむ\t編む\t動詞マ行五段\n"),
    "skk": (dictionary, 'あめ /天;x/(concat "\\057")/\nあm /編/\n'),
    "rime": (dictionary, "---\nname: x\ncolumns: [text, code, weight]\n...\n天\tあめ\t5%\n"),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_result_or_our_own_error(tiny, tmp_path, kind):
    read, sample = SAMPLES[kind]
    data, rng = sample if isinstance(sample, bytes) else sample.encode(), random.Random(kind)
    assert read(write(tmp_path, "a", data), tiny)
    for _ in range(200):
        damaged = data
        for _ in range(rng.randint(1, 3)):
            at, scrap = (
                rng.randrange(len(damaged) + 1),
                rng.choice([*SCRAPS, b"", rng.randbytes(1)]),
            )
            damaged = damaged[:at] + scrap + damaged[at + rng.choice([0, len(scrap), 3, 999]) :]
        with suppress(wfst_p2t.Error):
            read(write(tmp_path, "a", damaged), tiny)
