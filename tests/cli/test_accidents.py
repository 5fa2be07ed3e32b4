"""Kills, interrupts and slips of the hand."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import FIXTURES, write

import wfst_p2t
from wfst_p2t.files import clear_scratch, replacing

posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and file locks")
KILLED = """
import os, sys, wfst_p2t.bundle.files as files
from wfst_p2t.cli import main
files._file_bytes = lambda part: os.kill(os.getpid(), 9)
main(sys.argv[1:])
"""


def hidden(folder):
    return [path.name for path in folder.rglob(".*")]


@posix
def test_a_later_run_clears_what_a_killed_one_left(run, tmp_path, monkeypatch):
    monkeypatch.setenv("WFST_P2T_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    for command in (
        ("compile", FIXTURES / "tiny.toml", "-o", tmp_path / "out"),
        ("convert", "-m", FIXTURES / "format-2-ja.p2t", "あめ"),
    ):
        subprocess.run([sys.executable, "-c", KILLED, *command], capture_output=True, check=False)
        assert hidden(tmp_path)
        assert run(*command)[0] == 0 and not hidden(tmp_path)


@posix
def test_a_running_writers_scratch_is_left_alone(tmp_path):
    with replacing(tmp_path / "out") as partial:
        partial.write_text("whole")
        clear_scratch(tmp_path)
    assert (tmp_path / "out").read_text() == "whole" and not hidden(tmp_path)


def test_an_unpacked_bundle_goes_when_its_file_has_changed_or_gone(tmp_path, monkeypatch):
    monkeypatch.setenv("WFST_P2T_CACHE", str(cache := tmp_path / "cache"))
    (cache / f"v1-{'0' * 32}").mkdir(parents=True)
    (cache / "mine").mkdir()

    def unpack(fixture, name):
        folder = wfst_p2t.load(shutil.copy(FIXTURES / fixture, tmp_path / name))._bundle.folder
        return folder, {path for path in cache.iterdir() if path.is_dir()} - {cache / "mine"}

    first, _ = unpack("format-2-ja.p2t", "a.p2t")
    second, kept = unpack("format-2-en.p2t", "b.p2t")
    assert kept == {first, second}
    (tmp_path / "a.p2t").unlink()
    third, kept = unpack("format-1-en.p2t", "b.p2t")
    assert kept == {third} and (cache / "mine").exists()


@posix
@pytest.mark.parametrize("module", ["numpy", "wfst_p2t.errors", "wfst_p2t.model"])
def test_an_interrupt_during_the_imports_is_quiet(module):
    code = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda e, a: e == "import" and a[0] == {module!r} and os.kill(os.getpid(), 2))
from wfst_p2t.cli import main
sys.exit(main())"""
    done = subprocess.run(
        [sys.executable, "-c", code, "convert", "あ"], capture_output=True, check=False
    )
    assert (done.returncode, done.stderr) == (130, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_an_interrupt_while_workers_start_is_quiet(tmp_path):
    write(tmp_path, "c.txt", "今日/きょう は/は 雨/あめ\n" * 60_000)
    recipe = write(
        tmp_path, "r.toml", 'language = "ja"\n[[corpus]]\npath = "c.txt"\nformat = "tagged"'
    )
    with subprocess.Popen(
        [sys.executable, "-m", "wfst_p2t", "compile", recipe, "-o", tmp_path / "out", "-j", "2"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while process.poll() is None and len(children.read_text().split()) < 2:
            time.sleep(0.01)
        time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 130 and not hidden(tmp_path)


@pytest.mark.parametrize("flag", ["--rescorers", "--without", "--fuzzy"])
def test_a_name_that_does_not_exist_is_bad_usage(run, zh_path, flag):
    status, _, err = run("convert", "-m", zh_path, flag, "clases", "wo")
    assert status == 2 and "'clases'" in err


def test_an_unknown_option_gets_the_nearest(tiny):
    for kind in (wfst_p2t.InputError, TypeError):
        with pytest.raises(kind, match="no option 'bem'; did you mean 'beam'"):
            tiny.using(bem=3)
