import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import write

import wfst_p2t

WORDS = (
    ";; a comment\nrec A 0.0 0.2 the 0.9\nrec A 0.2 0.1 <b> 1\nrec A 0.3 0.2 sh 0.2\nrec A 0.5 "
    "0.1 <unk> 0.9\nrec A 0.6 0.3 sat 0.8\nrec A 2 0.3 uh 0.1\n"
)
PHONES = "".join(
    f"rec A {at / 10} 0.1 {phone}\n"
    for at, phone in enumerate(["DH_B", "AH0_E", "SIL", "SH", "AE", "K", "S", "AE", "T"])
)
RECORDING = Path(
    "/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-0930.wav"
)


@pytest.fixture
def repair(run, en_path, tmp_path):
    def repair(*options, words=WORDS, phones=PHONES):
        return run(
            "repair",
            "-m",
            en_path,
            write(tmp_path, "w.ctm", words),
            write(tmp_path, "p.ctm", phones),
            *options,
        )

    return repair


def test_neighbouring_doubtful_words_become_one(repair):
    assert repair()[1] == "the <b> shack sat uh\n"
    assert repair("--both")[1] == "the <b> shack [sh <unk>] sat uh\n"
    assert repair("--threshold", 0.1, "--no-spellcheck")[1].split()[2] == "sh"
    assert len(repair("--no-merge")[1].split()) == 6
    assert repair("--format", "ctm")[1].split("\n")[2] == "rec A 0.300 0.300 shack 0.200"


def test_the_page_keeps_words_as_text(repair, tmp_path):
    assert repair("--both", "-o", tmp_path / "out.html")[0] == 0
    page = (tmp_path / "out.html").read_text()
    assert (
        "<ins>shack</ins> <del>sh &lt;unk&gt;</del>" in page
        and "<b>" not in page
        and "hsl(24 " in page
    )


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"phones": PHONES.replace("rec", "other")}, "do not match: for recording rec"),
        ({"phones": PHONES.replace("A 0", "A 90")}, "miss most words"),
        ({"phones": PHONES.replace("SH", "QQ")}, "p.ctm:4: 'QQ'"),
        ({"words": PHONES, "phones": WORDS}, "no confidences"),
        ({"words": "rec A x 1 the 1"}, "w.ctm:1: expected"),
        ({"words": "rec A 0 1 the 87"}, "from 0 to 1"),
        ({"words": ""}, "no words"),
    ],
)
def test_files_that_cannot_be_used(repair, files, message):
    status, out, err = repair(**files)
    assert (status, out) == (1, "") and message in err


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs sctk")
def test_sclite_scores_our_ctm(repair, tmp_path):
    repair("--both", "-o", tmp_path / "out.ctm", words=WORDS.replace("rec A 0.2 0.1 <b> 1\n", ""))
    reference = write(tmp_path, "ref.stm", "rec A speaker 0 3 the shack sat uh\n")
    report = subprocess.check_output(
        [
            "sctk",
            "sclite",
            "-r",
            reference,
            "stm",
            "-h",
            tmp_path / "out.ctm",
            "ctm",
            "-o",
            "pra",
            "stdout",
        ],
        text=True,
    )
    assert "(#C #S #D #I) 4 0 0 0" in report


@pytest.mark.skipif(not RECORDING.exists(), reason="needs pocketsphinx-testdata")
def test_a_real_recording_in_stereo_at_another_rate(run, tmp_path):
    pytest.importorskip("pocketsphinx")
    soundfile, soxr = pytest.importorskip("soundfile"), pytest.importorskip("soxr")
    samples = soxr.resample(soundfile.read(RECORDING)[0], 16_000, 44_100)
    soundfile.write(tmp_path / "a.wav", np.column_stack([samples, samples]), 44_100, "PCM_24")
    assert "might even have been made" in " ".join(
        w.text for w in wfst_p2t.transcribe(wfst_p2t.load("en"), tmp_path / "a.wav", 0.1)
    )
    soundfile.write(tmp_path / "silent.wav", np.zeros(8000), 8000)
    assert run("transcribe", tmp_path / "silent.wav")[:2] == (0, "")
    assert "not audio" in run("transcribe", write(tmp_path, "b.wav", "text"))[2]


@pytest.mark.skipif(not RECORDING.exists(), reason="pocketsphinx-testdata is not installed")
def test_gsm_audio_with_a_dictionary_that_has_stress(run, tmp_path):
    soundfile = pytest.importorskip("soundfile")
    pytest.importorskip("pocketsphinx")
    soundfile.write(tmp_path / "a.wav", *soundfile.read(RECORDING), subtype="GSM610")
    words = "HE  HH IY1\nMIGHT  M AY1 T\nEVEN  IY1 V IH0 N\nbad Q X\nzzqx Z IY1\n"
    dictionary = write(tmp_path, "words.dict", words)
    status, out, err = run(
        "transcribe", "--threshold", 0, "--dictionary", dictionary, tmp_path / "a.wav"
    )
    assert status == 0 and "might even" in out
    assert "words.dict:4: entries with a phone" in err and "words.dict:5: words that the" in err
