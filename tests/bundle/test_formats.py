"""Each released format opens whole. Each fixture was made by the release that wrote its format."""

import shutil

import pytest
from support import FIXTURES, write

import wfst_p2t
from wfst_p2t.bundle.manifest import FORMAT

TYPED = "きょうはあめです"


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request, tmp_path):
    def folder(kind):
        name = f"format-{request.param}-{kind}"
        shutil.unpack_archive(FIXTURES / f"{name}.tar.xz", tmp_path)
        return tmp_path / name

    return folder


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_every_format_version_still_opens(version):
    ja, en = (wfst_p2t.load(FIXTURES / f"format-{version}-{name}.p2t") for name in ("ja", "en"))
    assert [segment.text for segment in ja.segments(TYPED)] == ["今日は", "雨です"]
    assert list(ja.trace(TYPED))[2:] == [
        "substrings",
        "words",
        "scored",
        "substring-context",
        "bunsetsu",
        "classes",
        "merged",
        "extended",
        "letters",
        "best",
    ]
    assert (en.convert("DH AH K AE T"), en.spell("S AE K", method="igtree", spellcheck=False)) == (
        "the cat",
        "sack",
    )


def test_compiled_folders(stored):
    zh, en = (wfst_p2t.load(stored(kind)) for kind in ("compiled", "compiled-en"))
    assert zh.rescorers == {"merged": True, "extended": False}
    assert zh.using(rescore=["extended"], initials=True).convert("wojt") == "我今天"
    assert (en.convert("DH AH SH AE K"), en.spell("K AE T", method="combined")) == (
        "the shack",
        "cat",
    )


def test_an_adapted_folder_converts_adapts_again_and_is_left_as_it_was(stored, tmp_path):
    path = stored("adapted")
    before = {file.name: file.read_bytes() for file in path.iterdir()}
    model = wfst_p2t.load(path)
    assert "substrings" in model.trace(TYPED) and model.convert(TYPED) == "今日は雨です"
    wfst_p2t.adapt(path, write(tmp_path, "raw.txt", "雨天気です。\n" * 5), tmp_path / "again")
    assert wfst_p2t.load(tmp_path / "again").convert("あめてんきです") == "雨天気です"
    assert {file.name: file.read_bytes() for file in path.iterdir()} == before


def test_damage_is_found_although_a_converted_copy_is_in_the_cache(stored):
    wfst_p2t.load(path := stored("compiled"))
    write(path, "lookahead.npy", (path / "lookahead.npy").read_bytes()[:-1])
    with pytest.raises(wfst_p2t.BundleError, match=r"lookahead\.npy is truncated"):
        wfst_p2t.load(path)


def test_a_folder_opens_where_the_cache_cannot_be_written(stored, tmp_path, monkeypatch):
    monkeypatch.setenv("WFST_P2T_CACHE", str(write(tmp_path, "a-file", "") / "cache"))
    assert wfst_p2t.load(stored("compiled")).convert("wojintian") == "我今天"
