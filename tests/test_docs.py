"""Every example in the manual prints what the manual shows."""

import os
import re
import subprocess
import sys

import pytest
from support import ROOT

PAGES = {page.stem: page.read_text("utf-8") for page in sorted((ROOT / "docs").glob("*.md"))}
FILE = re.compile(r'^```\w+ title="(.*?)"\n(.*?)^```', re.M | re.S)
COMMAND = re.compile(r"^\$ (.*?)\n(.*?)^(?=\$ |```)", re.M | re.S)
PROGRAM = re.compile(r"^```python\n(.*?)^```\n\n```output\n(.*?)^```", re.M | re.S)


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


@pytest.mark.parametrize("name", PAGES)
def test_a_page_prints_and_draws_what_it_shows(name, tmp_path):
    page = PAGES[name]
    assert "```sh" not in page and page.count("```python") == len(PROGRAM.findall(page))
    for file, content in FILE.findall(page):
        (tmp_path / file).write_text(content, "utf-8")
    for kind, example in (("python", PROGRAM), ("sh", COMMAND)):
        for code, shown in example.findall(page):
            pattern = ".*".join(map(re.escape, shown.split("...\n")))
            printed = output_of(kind, code, tmp_path)
            assert re.fullmatch(pattern, printed, re.S), f"{code}\n{printed}"
    if name == "tutorial":
        assert (tmp_path / "lattice.svg").read_bytes() == (ROOT / "docs/lattice.svg").read_bytes()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8"))
        for file, anchor in links:
            target = page.parent / (file or page.name)
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {file}#{anchor}"
