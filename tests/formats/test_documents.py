import bz2
import json

import pytest
from support import FIXTURES, write

import wfst_p2t
from wfst_p2t.formats.documents import read_json_lines, read_wikiextractor

BLOCKS = (
    '<doc id="1" url="u?curid=1" title="Cats">\nCats\n\nThe cat sat.\n'
    "{a} &lt;doc&gt; &amp; b\n\n</doc>\n"
    '<doc id="2" url="u?curid=2" title="Empty">\nEmpty\n\n\n\n</doc>\n'
)
RECORDS = "".join(
    json.dumps({"id": "1", "title": "Cats", "text": text}) + "\n"
    for text in ("The cat sat.\n{a} &lt;doc&gt; &amp; b", "")
)


@pytest.mark.parametrize("content", [BLOCKS, RECORDS, BLOCKS.replace("\n", "\r\n")])
def test_both_of_wikiextractors_forms_give_the_same_paragraphs(tmp_path, content):
    path = write(tmp_path, "wiki_00.bz2", bz2.compress(content.encode()))
    assert [text for _, text in read_wikiextractor(path, None)] == ["The cat sat.", "{a} <doc> & b"]


def test_fields_are_paths_through_objects_and_lists(tmp_path, caplog):
    records = [
        {"title": "雨", "turns": [{"text": "今日は\r\n雨です"}, {"text": ["はい", 3]}, None]},
        {"title": None, "other": "skipped"},
        {"title": "か\u3099\ud83d"},
    ]
    path = write(tmp_path, "a.jsonl", "\ufeff" + "\n\n".join(map(json.dumps, records)))
    found = read_json_lines(path, None, ["title", "turns.text"])
    assert list(found) == [(1, "雨"), (1, "今日は"), (1, "雨です"), (1, "はい"), (5, "が")]
    assert "a.jsonl:3: records with no text" in caplog.text and "a.jsonl:5: halves" in caplog.text


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("jsonl", '{"text": "a"}\n{"text": "b', "a:2: this is not JSON"),
        ("jsonl", "[" * 100_000, "a:1: this is not JSON"),
        ("jsonl", '{"body": "the cat"}\n', "a:1: records with no text in `fields`"),
        ("wikiextractor", BLOCKS[:-7], "ends inside a <doc>"),
        ("wikiextractor", "The cat sat.\n", "a:1: expected <doc"),
    ],
    ids=lambda value: value[:20],
)
def test_files_that_cannot_be_read(tmp_path, kind, content, message):
    with pytest.raises(wfst_p2t.InputError, match=message):
        compiled(tmp_path, write(tmp_path, "a", content), kind)


def compiled(folder, path, kind):
    recipe = (
        f"extends = '{FIXTURES / 'tiny-en.toml'}'\n[[corpus]]\npath = '{path}'\nformat = '{kind}'"
    )
    wfst_p2t.compile_bundle(write(folder, "a.toml", recipe), folder / kind, data=FIXTURES)
    return wfst_p2t.load(folder / kind)


def test_a_folder_of_them_trains_as_its_plain_text_does(tmp_path):
    (tmp_path / "wiki" / "AA").mkdir(parents=True)
    write(tmp_path / "wiki" / "AA", "wiki_00", BLOCKS)
    plain = write(tmp_path, "plain.txt", "The cat sat.\n{a} <doc> & b\n")
    models = (
        compiled(tmp_path, tmp_path / "wiki", "wikiextractor"),
        compiled(tmp_path, plain, "text"),
    )
    first, second = (model.nbest("DH AH K AE T S AE T", 3) for model in models)
    assert first == second and first[0].text == "the cat sat"


def test_japanese_that_json_has_escaped_is_still_japanese(tmp_path):
    write(tmp_path, "a.jsonl", json.dumps({"text": "雨だ"}))
    write(tmp_path, "words.tsv", "雨\tあめ\n")
    recipe = 'language = "ja"\ncorpus = [{path = "a.jsonl", format = "jsonl"}]\n'
    recipe += 'lexicon = [{path = "words.tsv"}]'
    wfst_p2t.compile_bundle(write(tmp_path, "a.toml", recipe), tmp_path / "a")
    assert wfst_p2t.load(tmp_path / "a").convert("あめだ") == "雨だ"
