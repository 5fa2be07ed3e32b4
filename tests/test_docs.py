"""Every example in the manual runs."""

import os
import re
import subprocess
import sys

import pytest
from support import ROOT

PAGES = {page.stem: page.read_text("utf-8") for page in sorted((ROOT / "docs").glob("*.md"))}
EXAMPLES = [
    pytest.param(kind, code, id=f"{name}-{number}")
    for name, text in PAGES.items()
    for number, (kind, code) in enumerate(
        re.findall(r"^```(sh|python)\n(.*?)^```", text, re.M | re.S)
    )
]


@pytest.mark.parametrize(("kind", "code"), EXAMPLES)
def test_an_example_runs_and_prints(kind, code, tmp_path):
    command = f'wfst-p2t() {{ "{sys.executable}" -m wfst_p2t "$@"; }}\n{code}'
    line = (
        ["bash", "-euo", "pipefail", "-c", command]
        if kind == "sh"
        else [sys.executable, "-c", code]
    )
    done = subprocess.run(
        line, cwd=tmp_path, env=os.environ, capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 0 and done.stdout.strip(), done.stderr


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
