"""What works without pynini, and what without the kernel."""

import subprocess
import sys

import pytest
from support import FIXTURES

from wfst_p2t.fst import native

NO_PYNINI, NO_KERNEL = ("pynini", "pywrapfst"), ("_wfst_p2t_kernel",)
needs_kernel = pytest.mark.skipif(not native.kernel, reason="the kernel is not built")


def without(modules, code, *arguments):
    hide = f"import sys; sys.modules.update(dict.fromkeys({modules}))\n"
    line = [sys.executable, "-c", hide + code, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=False)


def command(modules, *arguments):
    return without(modules, "from wfst_p2t.cli import main; sys.exit(main())", *arguments)


@needs_kernel
def test_the_shipped_bundles_need_no_pynini():
    done = without(
        NO_PYNINI,
        """
import wfst_p2t
ja, zh, en = map(wfst_p2t.load, ("ja", "zh-hans", "en"))
ja.add_word("soramame", "宙豆")
print(ja.convert("そらまめをかった"), ja.nbest("きしゃ", 3, "新聞")[0].text)
print(*(segment.text for segment in ja.segments("わたしはほんをよむ")))
print(zh.using(fuzzy=True, tolerant=True).convert("zongguoren"), ja.convert(["あ", "り", "がとう"]))
print(en.spell("K AE T"), ja.explain("きしゃ", context="新聞", expect="汽車").expected.outcome)
""",
    )
    expected = "宙豆を買った 記者\n私は 本を 読む\n中国人 ありがとう\ncat outscored\n"
    assert done.stdout == expected, done.stderr


@needs_kernel
def test_adapting_needs_no_pynini(tiny_path, tmp_path):
    done = command(
        NO_PYNINI, "adapt", "-m", tiny_path, FIXTURES / "invented.txt", "-o", tmp_path / "a"
    )
    assert done.returncode == 0 and "蒼環機" in done.stdout, done.stderr


@needs_kernel
def test_what_needs_pynini_says_how_to_get_it(tiny_path, tmp_path):
    for arguments in (
        ("compile", FIXTURES / "tiny.toml", "-o", tmp_path / "out"),
        ("convert", "-m", tiny_path, "--engine", "openfst", "あめ"),
        ("inspect", "-m", tiny_path, "--stage", "G"),
        ("inspect", "-m", tiny_path, "あめ", "--stage", "words"),
    ):
        done = command(NO_PYNINI, *arguments)
        assert done.returncode == 1 and "conda install" in done.stderr
        assert "Traceback" not in done.stderr
    assert command(NO_PYNINI, "inspect", "-m", tiny_path, "あめ").stdout.startswith("1. 雨")


def test_without_the_kernel_the_other_engine_is_used_and_that_is_said_once(tiny_path):
    code = "import wfst_p2t\nfor _ in 'ab': print(wfst_p2t.load(sys.argv[1]).convert('あめです'))"
    done = without(NO_KERNEL, code, tiny_path)
    assert done.stdout == "雨です\n" * 2 and done.stderr.count("openfst engine is used") == 1
    done = command(NO_KERNEL, "convert", "-m", tiny_path, "--engine", "native", "あめ")
    assert done.returncode == 1 and "install a C++17 compiler" in done.stderr
