"""Bars on a terminal, and plain lines elsewhere."""

import os
import re
import struct
import subprocess
import sys

import pytest
from support import write

IMPATIENT = """
import sys, wfst_p2t.progress as progress
progress.SECONDS_BETWEEN_REPORTS = progress.SECONDS_BEFORE_A_BAR = 0
from wfst_p2t.cli import main
sys.exit(main())"""


def command(tiny_path, tmp_path):
    path = write(tmp_path, "in.txt", "あめ\n" * 30)
    return [sys.executable, "-c", IMPATIENT, "convert", "-m", tiny_path, "-i", path]


def test_lines_with_the_time_left(tiny_path, tmp_path):
    done = subprocess.run(command(tiny_path, tmp_path), capture_output=True, check=True)
    assert done.stdout.decode() == "雨\n" * 30
    assert re.search(rb"lines: 7 of 30, \d+ s left", done.stderr) and b"\r" not in done.stderr


def test_a_bar_with_the_time_left(tiny_path, tmp_path):
    fcntl, termios = map(pytest.importorskip, ("fcntl", "termios"))
    ours, theirs = os.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    line, env = command(tiny_path, tmp_path), os.environ | {"TERM": "xterm"}
    done = subprocess.run(line, stdout=subprocess.PIPE, stderr=theirs, env=env, check=True)
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours), os.close(theirs)
    assert done.stdout.decode() == "雨\n" * 30 and re.search(
        r"\rlines: +3%\|.*\| 1/30 \[00:00<", shown
    )
