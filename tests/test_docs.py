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


def output_of(kind, code, folder):
    commands = f'python() {{ "{sys.executable}" "$@"; }}; wfst-p2t() {{ python -m wfst_p2t "$@"; }}'
    line = (
        ["bash", "-euo", "pipefail", "-c", f"{commands}\n{code}"]
        if kind == "sh"
        else [sys.executable, "-c", code]
    )
    done = subprocess.run(
        line, cwd=folder, env=os.environ, capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(("kind", "code"), EXAMPLES)
def test_an_example_runs_and_prints(kind, code, tmp_path):
    assert output_of(kind, code, tmp_path).strip()


def test_the_tutorial_prints_and_draws_what_it_shows(tmp_path):
    page = PAGES["tutorial"]
    for name, content in re.findall(r'^```\w+ title="(.*?)"\n(.*?)^```', page, re.M | re.S):
        (tmp_path / name).write_text(content, "utf-8")
    for command, shown in re.findall(r"^\$ (.*?)\n(.*?)^(?=\$ |```)", page, re.M | re.S):
        pattern = ".*".join(map(re.escape, shown.split("...\n")))
        assert re.fullmatch(pattern, output_of("sh", command, tmp_path), re.S), command
    assert (tmp_path / "lattice.svg").read_bytes() == (ROOT / "docs/lattice.svg").read_bytes()


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
