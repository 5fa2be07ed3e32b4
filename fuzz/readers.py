"""Coverage-guided fuzzing of one reader: python fuzz/readers.py NAME [libFuzzer's options]

It needs atheris. A reader must give a result or raise our own error, within libFuzzer's limits on
time and memory. What it finds belongs in `tests/formats/test_fuzzed.py`.
"""

import logging
import plistlib
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["wfst_p2t"]):
    from wfst_p2t.compile.read_recipe import read_recipe
    from wfst_p2t.errors import Error
    from wfst_p2t.formats import annotated, chinese, documents, edict
    from wfst_p2t.formats.arpa import read_arpa
    from wfst_p2t.formats.characters import read_characters
    from wfst_p2t.formats.cldr import read_annotations
    from wfst_p2t.formats.ctm import read_ctm
    from wfst_p2t.formats.gold import read_gold
    from wfst_p2t.formats.lattices import read_lattices, read_symbols
    from wfst_p2t.formats.lexicons import read_frequencies, read_lexicon
    from wfst_p2t.formats.text import lines
    from wfst_p2t.formats.transducers import read_transducers
    from wfst_p2t.model import load

import pynini

FOLDER = tempfile.TemporaryDirectory()
FILE, SYMBOLS, SEEDS = (Path(FOLDER.name) / name for name in ("input", "symbols", "seeds"))
FIXTURES = Path(__file__).parent.parent / "tests" / "fixtures"
MODEL = load(FIXTURES / "format-2-ja.p2t")
FST = pynini.cross("あ", "亜").closure().write_to_string()
TABLE = ['word,reading,weight\n雨,あめ,"1,200"\n', "sep=;\n雨;あめ;2,5\n"]


def dictionary(path):
    model = MODEL.using()
    model.add_dictionary(path)
    model.convert("あめ1a")


def lattices(path):
    for lattice in read_lattices(path, SYMBOLS):
        MODEL.convert(lattice)


def grammar(path):
    read_transducers(path)
    model = MODEL.using()
    model.add_grammar(path)
    model.convert("ああめ")


def archive():
    with pynini.Far(str(FILE), "w") as far:
        far["a"] = pynini.Fst.read_from_string(FST)
    return FILE.read_bytes()


# Each target's readers, and the inputs that it starts from.
TARGETS = {
    "text": (
        [lines, read_symbols, read_ctm, read_gold],
        [
            "あめ\t雨\r\n".encode("utf-16"),
            "きょうはあめ\t今日は雨\n".encode("cp932"),
            "a 1 * * <ALT_BEGIN>\na 1 0 0.5 um 0.5\na 1 * * <ALT>\na 1 * * <ALT_END>\n",
            '[{"input": "あ", "expected_output": ["亜"], "context_text": ""}]',
            "id\tinput\texpected\talt\n1\tあ\t亜\t\t阿\n",
        ],
    ),
    "lexicons": (
        [read_lexicon, read_frequencies, lambda path: read_characters(path, "kana")],
        [
            *TABLE,
            ";;; c\n!SIL SIL\nA(2) 0.5 [a] EY1_S sp # c\n",
            "U+5168\tkJapaneseKun\tMATTAKU\n",
            "<k><character><literal>雨</literal>"
            "<reading r_type='ja_kun'>あ.め</reading></character></k>",
        ],
    ),
    "published": (
        [
            edict.read_edict,
            edict.read_enamdict,
            read_annotations,
            lambda path: chinese.read_cedict(path, None, False),
            lambda path: chinese.read_mcbopomofo(path, None),
            lambda path: chinese.read_unihan_frequencies(path, None),
        ],
        [
            "雨 [あめ] /(n,s) (1) rain/(P)/\n",
            "雨 雨 [yu3] /rain (vulgar)/Taiwan pr. [yu4]/\n",
            "U+96E8\tkHanyuPinlu\tyǔ(12)\n",
            '<annotation cp="☂" type="tts">傘 | 雨</annotation>\n',
        ],
    ),
    "corpora": (
        [annotated.read_knp, annotated.read_conllu, annotated.read_tagged],
        [
            "# S-ID:1\n* -1D\n+ -1D\n雨 あめ 雨 名詞 6 普通名詞 1 * 0 * 0\nEOS\n",
            "1-2\tdu\t_\t_\t_\t_\t_\t_\t_\t_\n"
            "1\t降り\t_\tV\t_\t_\t_\t_\t_\tUnidicInfo=フル,a,b,降る,フリ\n",
            "雨/名詞/あめ | \\//\\/\n",
        ],
    ),
    "documents": (
        [
            lambda path: documents.read_json_lines(path, None, ["text", "a.b"]),
            lambda path: documents.read_wikiextractor(path, None),
        ],
        ['{"text": "\\u96e8\\n", "a": [{"b": ["x"]}]}\n', '<doc id="1">\nA\n\n&lt;&#38;\n</doc>\n'],
    ),
    "arpa": (
        [read_arpa],
        [
            "\\data\\\nngram 1=2\nngram 2=1\n\\1-grams:\n-1 a -1\n-1 <s>\n"
            "\\2-grams:\n-1 <s> a\n\\end\\\n"
        ],
    ),
    "lattices": (
        [lattices],
        [
            FST,
            "1 \n0 1 5 1 1,2\n1\n\n2 \n\n",
            "0 1 あ 0.5\n1\n",
            '[{"あ": 0.5}, [["め", 1]], {"phoneme": "あ", "cost": 1}]',
            "VERSION=1\nbase=2 lmscale=1 wdpenalty=1 start=0\nN=2 L=1\n"
            "I=1 W=あ\nJ=0 S=0 E=1 a=-1 p=1\n",
        ],
    ),
    "dictionaries": (
        [dictionary],
        [
            *TABLE,
            "!Microsoft IME\nあめる\t雨る\t動詞一段*\n:a1\tx\t短縮よみ\nあ\t亜\t抑制単語\n"
            "くる\t来る\t動詞カ変\n",
            ';; c\nおくr /送/[る/送/]/\n>き /器;n/(concat "\\057")/\n',
            "---\ncolumns: [text, code]\nimport_tables: [a]\n...\n雨\tame\t1%\n",
            plistlib.dumps([{"shortcut": "あ", "phrase": "亜"}]),
            plistlib.dumps([{"shortcut": "あ", "phrase": "亜"}], fmt=plistlib.FMT_BINARY),
        ],
    ),
    "grammars": ([grammar], [FST, archive()]),
    "recipes": (
        [read_recipe],
        ['extends = "input"\n', (FIXTURES / "tiny-zh.toml").read_text("utf-8")],
    ),
}


def run(data):
    FILE.write_bytes(data)
    for reader in TARGETS[sys.argv[1]][0]:
        with suppress(Error):
            if hasattr(found := reader(FILE), "__next__"):
                list(found)


if __name__ == "__main__":
    if not set(sys.argv[1:2]) & set(TARGETS):
        sys.exit(f"name one of: {', '.join(TARGETS)}")
    logging.disable()
    SYMBOLS.write_text("<eps> 0\nあ 1\nめ 2\n", "utf-8")
    SEEDS.mkdir()
    for nth, seed in enumerate(TARGETS[sys.argv[1]][1]):
        (SEEDS / str(nth)).write_bytes(seed if isinstance(seed, bytes) else seed.encode())
    limits = ["-timeout=5", "-rss_limit_mb=1500", "-max_len=2000", "-max_total_time=180"]
    atheris.Setup([sys.argv[0], *limits, *sys.argv[2:], str(SEEDS)], run)
    atheris.Fuzz()
