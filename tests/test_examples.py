"""The programs in `examples/` run, and print what they should."""

import subprocess
import sys

import pytest
from support import ROOT

EXPECTED = {
    "compose_by_hand": ["今日 は いい 天気 です ね"],
    "grammar_and_rescorer": ["CASE-125を確認した ['codes', 'lexicon']", "記者の質問 貴社の質問"],
    "own_language": ["η Μαρία πίνει νερό", "χαλάκι", "οι φίλοι πάνε στη θάλασσα"],
}


@pytest.mark.parametrize("program", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_an_example(program, tmp_path):
    done = subprocess.run(
        [sys.executable, program], cwd=tmp_path, capture_output=True, encoding="utf-8", check=False
    )
    assert done.stdout.splitlines() == EXPECTED[program.stem], done.stderr
