import json

import pytest

for module in ("cmarkgfm", "polib", "selectolax", "sudachipy", "pypinyin"):
    pytest.importorskip(module)

from sources import extractors, japanese  # noqa: E402
from sources.sentences import bare, clauses, is_among, sentences  # noqa: E402


def test_markdown_gives_its_prose():
    text = (
        "---\ntitle: 題\n---\n# 見出し\n\n[雨](https://a.example)が**降る**。\n続く。\n\n"
        "```\nコード\n```\n\n> 引用。\n\n| 表 |\n|---|\n| 欄 |\n\n- 一つ目\n- 二つ目\n"
    )
    assert extractors.from_markdown(text) == ["雨が降る。 続く。", "一つ目", "二つ目"]


def test_html_gives_its_prose():
    text = (
        "<h1>題</h1><p><ruby>雨<rt>あめ</rt></ruby>と&lt;雪&gt;<br>風<sup>1</sup></p>"
        "<script>run()</script><table><tr><td>欄</td></tr></table><div>晴れ"
    )
    assert extractors.from_html(text) == ["雨と<雪>", "風", "晴れ"]


def test_json_fields_are_found_at_any_depth():
    talk = {"text": "一", "turns": [{"by": "chair", "text": "二"}, {"text": ["三", 4], "id": "五"}]}
    whole, each_line = json.dumps([talk], indent=1), f"{json.dumps(talk)}\n\n{json.dumps(talk)}"
    assert [*extractors.from_json(whole, ["text"], {})] == ["一", "二", "三"]
    assert [*extractors.from_json(each_line, ["text"], {"by": "^ch"})] == ["一", "三"] * 2
    assert [*extractors.from_json(whole, ["*"], {"by": "ch"})] == ["一", "三", "五"]


def test_a_table_is_read_by_its_heading():
    assert extractors.from_table('n,text\n1,"雨,\n雪"\n', ["text"], tabs=False) == ["雨,\n雪"]
    assert extractors.from_table('text\tn\n"雨\t1\n雪\t2\n', ["text"], tabs=True) == ['"雨', "雪"]


def test_po_gives_finished_translations():
    text = (
        'msgid ""\nmsgstr "Language: ja\\n"\n\n'
        'msgid "a"\nmsgstr ""\n":func:`len` は"\n"``2`` です"\n\n'
        '#, fuzzy\nmsgid "b"\nmsgstr "古い"\n\nmsgid "c"\nmsgstr ""\n'
    )
    assert extractors.from_po(text) == ["len は2 です"]


@pytest.mark.parametrize("key", ["", f"{'-' * 55}\n《》：ルビ\n\n（例）雨《あめ》\n{'-' * 55}\n"])
def test_aozora_gives_the_body(key):
    text = f"題\n著者\n\n{key}長｜雨《あめ》だ［＃「だ」に傍点］。\n晴れた。\n底本：本\n入力：人\n"
    assert extractors.from_aozora(text) == ["長雨だ。", "晴れた。"]


def test_wikiextractor_gives_articles_without_titles():
    blocks = '<doc id="1" title="雨">\n雨\n\n水&amp;氷。\n</doc>\n'
    record = json.dumps({"title": "雨", "text": "雨\n\n水&amp;氷。"})
    assert extractors.from_wikiextractor(blocks) == ["水&氷。"]
    assert extractors.from_wikiextractor(record) == ["水&氷。"]


@pytest.mark.parametrize(
    ("paragraph", "expected"),
    [
        ("　雨（）が 降る。 本当？", ["雨が降る。", "本当？"]),
        ("「雨だ。帰ろう」", ["雨だ。", "帰ろう"]),
        ("「雨だ」と言った。", ["「雨だ」と言った。"]),
        ("これは{{雛形}}の文です。詳しくはwww.a.bに書いてありますので見てください。", []),
        ("It is raining。NYでも雨が降っています。", ["NYでも雨が降っています。"]),
    ],
)
def test_sentences_are_cut_and_cleaned(paragraph, expected):
    assert [*sentences(paragraph)] == expected


def test_clauses_are_runs_of_hanzi():
    assert [*clauses("下雨了，好，大约3小时")] == ["下雨了", "大约", "小时"]


def test_a_development_sentence_is_known_however_it_is_punctuated():
    development = {bare("ＰＣを、買った。"), "明天下午我们一起去公园散步", "另一方面"}
    assert is_among("pcを買った!", development)
    assert is_among("他说，明天下午我们一起去公园散步。", development)
    assert not is_among("另一方面，雨停了。", development)


@pytest.mark.parametrize(
    ("spoken", "analysed", "typed"),
    [
        ("きょーわ、えーがえいく", "きょうは、えいがへいく。", "きょうは、えいがへいく。"),
        ("おーきーとゆー", "おおきいという", "おおきいという"),
        ("こーじょーのなか", "こうばのなか", "こうじょうのなか"),
        ("さんさつ", "3さつ", "3さつ"),
    ],
)
def test_a_pronunciation_is_respelt_as_it_is_typed(spoken, analysed, typed):
    assert japanese.respelt(spoken, analysed) == typed


def test_the_logs_romaji_becomes_kana():
    romaji = "hatashihakoppuwowokimasenn,"
    log = [{"surrounding_text": f"今、{romaji}", "henkan_text": romaji}]
    log[0]["expect"] = ["私はコップを置きません、"]
    assert japanese.from_ajimee(json.dumps(log)) == [
        "わたしはこっぷをおきません、\t私はコップを置きません、"
    ]
    (item,) = json.loads("".join(japanese.from_ajimee_with_context(json.dumps(log))))
    assert (item["context_text"], item["input"]) == ("今、", "ワタシハコップヲオキマセン、")
