"""The history's file: private, shared, lasting, and never written over."""

import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from support import FIXTURES, write

import wfst_p2t

WRITER = """
import sys, wfst_p2t
model = wfst_p2t.load(sys.argv[1], history=sys.argv[2])
for n in range(int(sys.argv[4])):
    model.learn(f"あめ{n}", f"{sys.argv[3]}{n}")
    print(n, flush=True)
"""


def writer(*arguments):
    return subprocess.Popen(
        [sys.executable, "-c", WRITER, *map(str, arguments)], stdout=subprocess.PIPE
    )


def texts(path):
    with closing(sqlite3.connect(path)) as database:
        return {text for (text,) in database.execute("SELECT text FROM choices")}


def test_it_is_private_and_other_models_follow_it(tiny, zh, tmp_path):
    path = tmp_path / "new" / "h.db"
    first, second, chinese = (each.using(history=path) for each in (tiny, tiny, zh))
    first.learn("あめです", "宙です")
    assert (
        second.convert("あめです")
        == pickle.loads(pickle.dumps(first)).convert("あめです")
        == "宙です"
    )
    assert second.convert_many(["あめです"] * 60, jobs=2) == ["宙です"] * 60
    assert not chinese._history.memory().total
    assert os.name != "posix" or {f.stat().st_mode & 0o777 for f in path.parent.iterdir()} == {
        0o600
    }
    assert second.forget("アメデス", "宙です") and first.convert("あめです") == "雨です"
    assert not any("宙".encode() in file.read_bytes() for file in path.parent.iterdir())


def test_without_a_file_nothing_is_stored_and_a_copy_learns_apart(tiny, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (model := tiny.using()).learn("あめです", "飴です")
    copy, sent = model.using(), pickle.loads(pickle.dumps(model))
    copy.learn("あめです", "宙です")
    answers = [each.convert("あめです") for each in (tiny, model, sent, copy)]
    assert answers == ["雨です", "飴です", "飴です", "宙です"] and not list(tmp_path.iterdir())


def test_it_outlives_a_change_of_bundle(tiny, tmp_path):
    ja = wfst_p2t.load("ja", history=tmp_path / "h.db")
    ja.learn("れいぞうこです", "冷蔵庫です")
    ja.learn("ぞまぐです", "宙禍です")
    assert (
        tiny.using(history=tmp_path / "h.db").convert("れいぞうこはぞまぐです")
        == "冷蔵庫は宙禍です"
    )


def test_a_file_of_format_1_opens(tmp_path):
    model = wfst_p2t.load("ja", history=shutil.copy(FIXTURES / "history-1.db", tmp_path))
    assert [model.convert(x) for x in ("きしゃのきしゃ", "ぞまぐです", "まる7")] == [
        "貴社の記者",
        "宙禍です",
        "⑦",
    ]


def test_processes_share_it_and_a_kill_loses_nothing(tiny_path, tmp_path):
    path = tmp_path / "h.db"
    with writer(tiny_path, path, "甲", 40) as whole, writer(tiny_path, path, "乙", 10**6) as killed:
        returned = [int(killed.stdout.readline()) for _ in range(25)]
        killed.kill()
        returned += map(int, killed.stdout.read().split())
        whole.stdout.read()
    assert whole.returncode == 0
    assert texts(path) >= {f"甲{n}" for n in range(40)} | {f"乙{n}" for n in returned}
    assert wfst_p2t.load(tiny_path, history=path).convert("あめ39") in ("甲39", "乙39")


def other_database(data, statement):
    with closing(sqlite3.connect(":memory:")) as database:
        if data:
            database.deserialize(data[:18] + b"\1\1" + data[20:])
        database.execute(statement)
        return database.serialize()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"x", "damaged"),
        (lambda data: b"my notes\n" * 200, "damaged"),
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: data[:4096] + bytes(4096) + data[8192:], "damaged"),
        (lambda data: data.replace("宙禍".encode(), "宙豆".encode()), "checksum"),
        (lambda data: other_database(b"", "CREATE TABLE mine (x)"), "another program's"),
        (lambda data: other_database(data, "PRAGMA user_version = 2"), "newer format version 2"),
    ],
)
def test_a_damaged_file_is_reported_and_left_as_it_is(tmp_path, damage, message):
    data = damage((FIXTURES / "history-1.db").read_bytes())
    path = write(tmp_path, "h.db", data)
    with pytest.raises(wfst_p2t.InputError, match=message):
        wfst_p2t.load("ja", history=path)
    assert path.read_bytes() == data


def test_the_commands(run, tiny_path, tmp_path):
    own = ("-m", tiny_path, "--history", tmp_path / "h.db")
    assert run("learn", *own, "あめです", "飴です")[0] == 0
    assert run("learn", *own, "-i", "-", stdin="ぞまぐです\t宙禍です\n")[0] == 0
    assert run("convert", *own, "あめです", "ぞまぐです")[1] == "飴です\n宙禍です\n"
    assert run("complete", *own, "-n", 1, "ぞま")[1] == "宙禍です\n"
    assert [run("forget", *own, "あめです", "飴です")[0] for _ in range(2)] == [0, 1]
    assert run("convert", *own, "あめです")[1] == "雨です\n"
    assert run("learn", "あめ", "飴")[0] == run("learn", *own, "あめ")[0] == 2


def test_a_snapshot_gives_what_its_choices_would(tiny, tmp_path, monkeypatch):
    monkeypatch.setattr("wfst_p2t.history.history.MOST_UNSAVED", 3)
    choices = [("あめです", "飴です"), ("ぞまです", "宙です"), ("まる7", "⑦"), ("きょう", "今日")]
    plain, saving = tiny.using(), tiny.using(history=tmp_path / "h.db")
    for choice in choices:
        saving.learn(*choice)
    assert saving._history._store.snapshot(tiny._bundle.manifest.checksum)[1] == 3
    monkeypatch.undo()
    for choice in choices:
        plain.learn(*choice)
    for forgotten in (None, choices[3], choices[1]):
        if forgotten:
            assert plain.forget(*forgotten) and saving.forget(*forgotten)
        loaded = tiny.using(history=tmp_path / "h.db")
        for typed, _ in choices:
            ours, theirs = (each.nbest(typed, 1)[0] for each in (loaded, plain))
            assert (ours.text, ours.cost) == (theirs.text, pytest.approx(theirs.cost, abs=1e-3))
    assert "宙".encode() not in (tmp_path / "h.db").read_bytes()
