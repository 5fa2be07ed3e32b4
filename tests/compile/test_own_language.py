"""A language that is not shipped, from its recipe alone."""

import unicodedata

import pynini
import pytest
from support import assert_tiles, write

import wfst_p2t

HINDI = "मैं\tm ɛ̃\nपानी\tp aː n iː\nपीता\tp iː t aː\nहूँ\tɦ ũ\nनाम\tn aː m\nमाता\tm aː t aː\n"
GERMAN = "das\td a s\nHaus\th aU s\nRasse\tr a s @\nrasche\tr a S @\nsieben\tz i: b @ n\n"
GERMAN += "schön\tS 2: n\nzwölf\tts v 9 l f\n"


def own(folder, lexicon, text="", extra="", code="xx"):
    write(folder, "lexicon.tsv", lexicon)
    write(folder, "text.txt", text)
    recipe = f'language = "{code}"\n[[lexicon]]\npath = "lexicon.tsv"\n'
    recipe += '[[corpus]]\npath = "text.txt"\n' * bool(text) + extra
    wfst_p2t.compile_bundle(write(folder, "recipe.toml", recipe), folder / "bundle.p2t")
    return wfst_p2t.load(folder / "bundle.p2t")


def test_a_script_with_vowel_signs_gets_every_model(tmp_path, engine_name):
    extra = '[[rescorer]]\nkind = "merged"\n[[rescorer]]\nkind = "characters"\n'
    hindi = own(tmp_path, HINDI, "मैं पानी पीता हूँ। माता पानी पीता।\n", extra).using(
        engine=engine_name
    )
    typed = "m ɛ̃ p aː n iː p iː t aː ɦ ũ"
    assert hindi.convert(typed) == "मैं पानी पीता हूँ"
    assert hindi.convert(unicodedata.normalize("NFD", typed)) == "मैं पानी पीता हूँ"
    assert hindi._bundle.settings.estimates["coverage"] == {"text.txt": 1.0}
    assert hindi.spell("n aː n iː", spellcheck=False) == "नानी"
    step = hindi.explain("p aː n iː", context="मैं").candidates[0].steps[0]
    assert step.order == 3 and set(step.rescorers) == {"merged", "letters"}
    assert "scored" in hindi.trace(typed)


def test_phones_that_differ_in_case_or_are_digits_stay_apart(tmp_path):
    german = own(tmp_path, GERMAN, "Das Haus.\n")
    assert [german.convert(x) for x in ("r a s @", "r a S @")] == ["rasse", "rasche"]
    german.add_word("h 9 l @", "hölle")
    german.add_word("h 2: l @", "höhle")
    assert [german.convert(x) for x in ("h 9 l @", "h 2: l @")] == ["hölle", "höhle"]
    assert german.unknown_phones("d a q") == ["q"]


def test_case_is_kept_as_the_lexicon_has_it(tmp_path):
    german = own(tmp_path, GERMAN + "A\ta:\n", "Das Haus. Das A.\n", '[typing]\ncase = "keep"\n')
    assert german.convert("d a s h aU s d a s a:") == "das Haus das A"
    assert german.explain("h aU s", context="Das").candidates[0].steps[0].order == 3


def test_turkish_capitals(tmp_path):
    turkish = own(tmp_path, "IŞIK\tɯ ʃ ɯ k\nİki\ti k i\n", "Işık iki.\n", code="tr")
    assert turkish.convert("i k i ɯ ʃ ɯ k") == "iki ışık"


def test_a_script_without_spaces_is_cut_by_the_lexicon(tmp_path):
    lexicon = "กิน\tk i n\nข้าว\tkh aa w\nข่าว\tkh aa w\nอ่าน\t? aa n\n"
    thai = own(tmp_path, lexicon, "กินข้าว อ่านข่าว\n" * 3, '[typing]\nword_separator = ""\n')
    assert [thai.convert(f"{verb} kh aa w") for verb in ("k i n", "? aa n")] == ["กินข้าว", "อ่านข่าว"]
    assert [thai.convert("kh aa w", context=verb) for verb in ("กิน", "อ่าน")] == ["ข้าว", "ข่าว"]


def test_a_table_adds_ways_to_type_a_phone(tmp_path):
    write(tmp_path, "keys.tsv", "sch\tS\noe\t2:\nx\ts @\t1.5\n")
    german = own(tmp_path, GERMAN, extra='[typing]\ntable = "keys.tsv"\nphoneme_separator = "|"\n')
    assert german.convert("sch|oe|n|r|a|x") == "schön rasse"
    costs = [german.nbest(typed, 1)[0].cost for typed in ("r|a|x", "r|a|s|@")]
    assert costs[0] - costs[1] == pytest.approx(1.5)


@pytest.mark.parametrize(
    "typed", ["dashaUs", "das  haUs ", " Das haUs", "das?! 12 haUs\n😀", "U", " "]
)
def test_phones_may_run_on_and_nothing_is_lost(tmp_path, typed):
    german = own(tmp_path, GERMAN, extra='[typing]\nphoneme_separator = ""\n')
    (best,) = german.nbest(typed, 1)
    assert (best.tokens[0].start, best.tokens[-1].end) == (0, len(typed))
    assert best.text == {"das?! 12 haUs\n😀": "das ?! 1 2 haus 😀", "U": "U", " ": " "}.get(
        typed, "das haus"
    )


def test_a_typing_transducer(tmp_path):
    keys = [("1", "d a"), ("2", "s"), ("3", "h aU")]
    with pynini.default_token_type("utf8"):
        pynini.string_map(keys).write(str(tmp_path / "keys.fst"))
    german = own(tmp_path, GERMAN, extra='[typing]\nfst = "keys.fst"\n')
    (best,) = german.nbest("1232", 1)
    assert best.text == "das haus"
    assert_tiles(best, "1232")


@pytest.mark.parametrize(
    ("lexicon", "extra", "message"),
    [
        ("das\tdas\nhaus\thaus\n", "", "phoneme_separator"),
        (GERMAN, '[typing]\ntable = "keys.tsv"\n', "keys.tsv:2: no lexicon has the phone 'q'"),
        (GERMAN, '[typing]\nfst = "keys.tsv"\n', "not a binary OpenFst"),
        (GERMAN, '[[lexicon]]\nbundle = "nowhere"\n', "there is no bundle"),
    ],
)
def test_a_bad_language_is_refused(tmp_path, lexicon, extra, message):
    write(tmp_path, "keys.tsv", "sch\tS\nqu\tq v\n")
    with pytest.raises(wfst_p2t.Error, match=message):
        own(tmp_path, lexicon, extra=extra)
