import json
import os
import random
import shutil
import signal
import struct
import subprocess
import sys

import pytest
import xxhash
from support import FIXTURES, write

import wfst_p2t
from wfst_p2t import BundleError
from wfst_p2t.bundle.manifest import FORMAT, Stamp
from wfst_p2t.bundle.packing import pack
from wfst_p2t.bundle.store import open_bundle, save_bundle

TYPED, TEXT = "きょうはあめです", "今日は雨です"


@pytest.fixture
def copy(tiny_path, tmp_path):
    return shutil.copytree(tiny_path, tmp_path / "copy")


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    path = tmp_path_factory.mktemp("packed") / "tiny.p2t"
    wfst_p2t.compile_bundle(FIXTURES / "tiny.toml", path)
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_compiling_again_gives_the_same_bytes(tiny_path, tmp_path):
    command = [
        sys.executable,
        "-m",
        "wfst_p2t",
        "compile",
        FIXTURES / "tiny.toml",
        "-o",
        tmp_path / "again",
    ]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert contents(tmp_path / "again") == contents(tiny_path)


def test_a_packed_bundle_answers_as_its_folder_does(tiny, packed):
    ours, theirs = tiny.nbest(TYPED, 1)[0], wfst_p2t.load(packed).nbest(TYPED, 1)[0]
    assert theirs.tokens == ours.tokens
    assert theirs.cost == pytest.approx(ours.cost, abs=0.25)


def test_any_damage_to_a_folder_is_detected_and_named(copy):
    rng = random.Random(0)
    for name, data in contents(copy).items():
        at = rng.choice(
            [i for i in range(len(data)) if name != "manifest.json" or chr(data[i]).isalpha()]
        )
        for damaged, word in (
            (data[: len(data) // 2], "truncated"),
            (data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :], "altered"),
        ):
            write(copy, name, damaged)
            with pytest.raises(BundleError, match=f"{name}.*{word}"):
                wfst_p2t.load(copy)
        (copy / name).unlink()
        with pytest.raises(BundleError, match=f"{name} is missing"):
            wfst_p2t.load(copy)
        write(copy, name, data)


def test_any_damage_to_a_packed_bundle_is_detected(packed, tmp_path):
    data, rng = packed.read_bytes(), random.Random(0)
    wfst_p2t.load(packed)  # its cached copy must not hide the damage
    for at in [0, 9, 17, len(data) - 1, *rng.sample(range(len(data)), 30)]:
        with pytest.raises(BundleError, match="truncated"):
            wfst_p2t.load(write(tmp_path, "cut.p2t", data[:at]))
        with pytest.raises(BundleError, match="altered" if at != 9 else "altered|truncated"):
            wfst_p2t.load(
                write(tmp_path, "bad.p2t", data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :])
            )


def test_a_newer_format_names_both_versions(copy, tmp_path):
    bundle = open_bundle(copy)
    bundle.manifest.format = 99
    newer = write(tmp_path, "new.p2t", pack(bundle.manifest, bundle.parts()))
    write(
        copy,
        "manifest.json",
        json.dumps(json.loads((copy / "manifest.json").read_text()) | {"format": 99}),
    )
    for path in (copy, newer):
        with pytest.raises(BundleError, match=f"newer format version 99.*version {FORMAT}"):
            wfst_p2t.load(path)


def test_a_wild_state_number_never_reaches_openfst(copy):
    manifest = open_bundle(copy).manifest
    data = (copy / "T.fst").read_bytes()[:-4] + struct.pack("<i", 10**9)
    manifest.files["T.fst"] = Stamp(len(data), xxhash.xxh3_128_hexdigest(data))
    write(copy, "T.fst", data), write(copy, "manifest.json", manifest.to_bytes())
    with pytest.raises(BundleError, match="state that does not exist"):
        wfst_p2t.load(copy)


KILLED_WHILE_WRITING = """
import os, pathlib, sys, wfst_p2t
write = pathlib.Path.write_bytes
die = lambda: os.kill(os.getpid(), 9)
pathlib.Path.write_bytes = lambda p, d: die() if p.name == "L.costs.npy" else write(p, d)
wfst_p2t.compile_bundle(*sys.argv[1:])
"""


def test_a_killed_compile_leaves_the_old_bundle_whole(copy):
    before = contents(copy)
    done = subprocess.run(
        [sys.executable, "-c", KILLED_WHILE_WRITING, FIXTURES / "tiny.toml", copy], check=False
    )
    assert done.returncode == -signal.SIGKILL
    assert contents(copy) == before
    model = wfst_p2t.load(copy)
    wfst_p2t.compile_bundle(FIXTURES / "tiny.toml", copy)
    assert model.convert(TYPED) == wfst_p2t.load(copy).convert(TYPED) == TEXT


def test_a_folder_that_is_not_a_bundle_is_never_replaced(tmp_path):
    write(tmp_path, "notes.txt", "mine")
    with pytest.raises(wfst_p2t.Error, match="not just a bundle"):
        wfst_p2t.compile_bundle(FIXTURES / "tiny.toml", tmp_path)


def test_processes_may_unpack_at_once_and_a_damaged_cache_mends(packed, tmp_path, monkeypatch):
    monkeypatch.setenv("WFST_P2T_CACHE", str(tmp_path))
    command = [sys.executable, "-m", "wfst_p2t", "convert", "-m", packed, TYPED]
    running = [
        subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") for _ in range(3)
    ]
    assert [each.communicate()[0] for each in running] == [TEXT + "\n"] * 3
    (folder,) = tmp_path.iterdir()
    write(folder, "G.ngram.costs.npy", "oops")
    assert wfst_p2t.load(packed).convert(TYPED) == TEXT


@pytest.mark.skipif(not shutil.which("fstinfo"), reason="needs libfst-tools")
def test_openfst_tools_read_every_automaton(run, tiny_path, tmp_path):
    for path in tiny_path.glob("*.fst"):
        assert "# of states" in subprocess.check_output(
            ["fstinfo", "--fst_verify_properties", path], text=True
        )
    assert run("inspect", "-m", tiny_path, "--stage", "G", "-o", tmp_path / "G.fst")[0] == 0
    assert "天気" in subprocess.check_output(["fstprint", tmp_path / "G.fst"], encoding="utf-8")


def test_a_folder_gives_back_the_parts_that_it_was_written_from(tiny_path, en_path, tmp_path):
    for path in (tiny_path, en_path):
        bundle = open_bundle(path)
        save_bundle(tmp_path / "again", bundle.manifest, bundle.parts())
        assert contents(tmp_path / "again") == contents(path)
