"""The whole command, on small repositories that are made here."""

import gzip
import logging
import lzma
import shutil
import subprocess

import pytest
from support import ROOT, write

import wfst_p2t

for module in ("cmarkgfm", "polib", "selectolax", "sudachipy", "pypinyin", "opencc"):
    pytest.importorskip(module)

from sources.__main__ import main  # noqa: E402
from sources.catalogue import SHIPPED, read_catalogue  # noqa: E402
from sources.credits import credits_page  # noqa: E402
from sources.sentences import fingerprint  # noqa: E402
from wfst_p2t.compile.read_recipe import parsed_recipe  # noqa: E402


def git(folder, *arguments):
    who = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    line = ["git", "-C", folder, *who, *arguments]
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout.strip()


def committed(folder, files):
    """A part's keys for these files."""
    folder.mkdir(parents=True, exist_ok=True)
    git(folder, "init", "-q")
    git(folder, "config", "uploadpack.allowFilter", "true")
    git(folder, "config", "uploadpack.allowAnySHA1InWant", "true")
    for name, content in files.items():
        write(folder, name, content)
    git(folder, "add", ".")
    git(folder, "commit", "-qm", "files")
    return f'repository = "{folder.as_uri()}"\ncommit = "{git(folder, "rev-parse", "HEAD")}"\n'


def source(file, part, keys=""):
    credit = 'credit = "us"\nlicence = "CC0"'
    return f'[[source]]\nfile = "{file}"\n{credit}\n{keys}\n[[source.part]]\n{part}\n'


def read(path):
    return lzma.decompress(path.read_bytes()).decode().splitlines()


@pytest.fixture
def download(tmp_path, caplog):
    def run(catalogue, *more):
        caplog.clear()
        caplog.set_level(logging.INFO, "sources")
        path = write(tmp_path, "sources.toml", catalogue)
        return main([str(tmp_path / "data"), "--catalogue", str(path), "-j", "1", *more])

    return run


def test_the_pinned_commit_is_read_and_development_sentences_are_kept_out(tmp_path, download):
    files = {
        "a.md": "# 題\n\n雨が降る。今日は晴れた。雨が降る。",
        "b.md.gz": gzip.compress("雪が積もる。今日は、晴れた！".encode()),
        "large.md": "大きい。" * 400_000,
        "code.py": "書かない。",
    }
    repository = tmp_path / "us" / "notes"
    part = committed(repository, files) + 'paths = [".*md(.gz)?"]\nformat = "markdown"'
    committed(repository, {"a.md": "後の文。"})
    write(tmp_path, "dev.txt", fingerprint("今日は晴れた。"))
    catalogue = source("ja/a/text.txt.xz", part) + source(
        "ja/a/dev.tsv.xz", part, 'only = "dev.txt"\nreadings = "kana"'
    )
    for options in ([], ["--mirrors", f"{tmp_path}/{{owner}}/{{name}}"]):
        assert download(catalogue, *options) == 0
        assert read(tmp_path / "data/ja/a/text.txt.xz") == ["雨が降る。", "雪が積もる。"]
        assert read(tmp_path / "data/ja/a/dev.tsv.xz") == ["きょうははれた。\t今日は晴れた。"]
        assert not list((tmp_path / "data").rglob("code.py"))
        assert (tmp_path / "data/.downloads").exists() == (not options)
        shutil.rmtree(tmp_path / "data")


def test_it_goes_on_without_a_vanished_source_and_then_resumes(tmp_path, download, caplog):
    here, gone = tmp_path / "us" / "here", tmp_path / "us" / "gone"
    catalogue = "".join(
        source(
            f"ja/{each.name}/text.txt.xz",
            committed(each, {"a.txt": "雨/あめ\n"}) + 'paths = ["a.txt"]',
            'units = "lines"',
        )
        for each in (here, gone)
    )
    gone.rename(tmp_path / "aside")
    assert download(catalogue) == 0
    assert "not made: ja/gone/text.txt.xz" in caplog.text
    assert not (tmp_path / "data/ja/gone/text.txt.xz").exists()

    corpora = (
        f'[[corpus]]\npath = "ja/{n}/text.txt.xz"\nformat = "tagged"\n' for n in ("here", "gone")
    )
    recipe = write(
        tmp_path, "r.toml", f'language = "ja"\ncredits = "sources.toml"\n{"".join(corpora)}'
    )
    wfst_p2t.compile_bundle(recipe, tmp_path / "out", tmp_path / "data", skip_missing=True)
    model = wfst_p2t.load(tmp_path / "out")
    assert model.convert("あめ") == "雨"
    (credit,) = model._bundle.manifest.sources
    assert (credit.name, credit.credit, credit.licence) == ("ja/here/text.txt.xz", "us", "CC0")

    (tmp_path / "aside").rename(gone)
    shutil.rmtree(here)
    assert download(catalogue) == 0
    assert "ja/here/text.txt.xz: up to date" in caplog.text and "not made" not in caplog.text
    assert read(tmp_path / "data/ja/gone/text.txt.xz") == ["雨/あめ"]


def test_a_changed_entry_is_made_again_from_what_was_downloaded(tmp_path, download):
    files = {
        "1.txt": "雨が降る。\n題名\n",
        "2.txt": "転載\n雪が降る。\n",
        "3.txt": "風だ。",
        "ids": "1 2",
    }
    part = committed(tmp_path / "us" / "a", files) + 'paths = [".*txt"]\nlisted_in = "ids"\n'
    assert download(source("ja/a/text.txt.xz", part)) == 0
    assert read(tmp_path / "data/ja/a/text.txt.xz") == ["雨が降る。", "題名", "転載", "雪が降る。"]
    shutil.rmtree(tmp_path / "us")
    part += 'skip = "転載"\nedits = [["雨", "霧"]]'
    assert download(source("ja/a/text.txt.xz", part, "full_stop = true")) == 0
    assert read(tmp_path / "data/ja/a/text.txt.xz") == ["霧が降る。"]


def test_chinese_clauses_get_readings(tmp_path, download):
    files = {
        "cedict": "銀行 银行 [yin2 hang2] /bank/\n的哥 的哥 [di1 ge1] /driver/\n",
        "base": "期 ㄑㄧˊ\n",
        "text": "他的哥哥，銀行，星期",
    }
    part = committed(tmp_path / "us" / "zh", files) + 'paths = ["%s"]'
    catalogue = source("zh/cc-cedict/cc-cedict.txt.xz", part % "cedict", 'units = "lines"')
    catalogue += source("zh/mcbopomofo/BPMFBase.txt.xz", part % "base", 'units = "lines"')
    for name in ("pinyin-tonal", "zhuyin-tonal-tw"):
        keys = f'units = "clauses"\nreadings = "{name}"'
        catalogue += source(f"zh/{name}/dev.tsv.xz", part % "text", keys)
    assert download(catalogue) == 0
    pinyin = read(tmp_path / "data/zh/pinyin-tonal/dev.tsv.xz")
    assert pinyin[0].startswith("ta1 de5 ge1")
    assert pinyin[1:] == ["yin2 hang2\t銀行", "xing1 qi1\t星期"]
    assert read(tmp_path / "data/zh/zhuyin-tonal-tw/dev.tsv.xz")[2] == "ㄒㄧㄥ ㄑㄧˊ\t星期"


@pytest.mark.parametrize(
    ("file", "part", "message"),
    [
        ("../a.txt.xz", 'paths = ["a"]', "must be like"),
        ("ja/a.txt.xz", 'paths = ["("]', "not a regular expression"),
        ("ja/a.txt.xz", 'paths = ["a"]\nrepository = "--upload-pack=a/b"', "repository"),
        ("ja/a.txt.xz", 'paths = ["a"]\nrepository = "file:///a/b"', "go together"),
        ("ja/a.txt.xz", 'paths = ["a"]\nformat = "json"', "needs `fields`"),
        ("ja/a.txt.xz", 'paths = ["a/b"]', "no source could be had"),
    ],
)
def test_a_bad_catalogue_is_refused(tmp_path, download, caplog, file, part, message):
    assert download(source(file, part)) == 1
    assert message in caplog.text
    assert not list(tmp_path.rglob("*.xz"))


def test_the_catalogue_has_what_the_recipes_read_and_no_recipe_reads_a_development_set():
    sources = read_catalogue(SHIPPED).source
    training = {each.file for each in sources if not each.is_development}
    for path in set((ROOT / "build").rglob("*.toml")) - {SHIPPED}:
        named = {each.path for each in parsed_recipe(path).sources()}
        assert {each for each in named if each.endswith(".xz")} <= training


def test_the_credits_are_made_from_the_catalogue():
    assert (ROOT / "wfst_p2t/models/CREDITS.md").read_text("utf-8") == credits_page()
    assert "|  |" not in credits_page()
