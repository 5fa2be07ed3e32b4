"""Phoneme-to-text conversion with weighted finite-state transducers."""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    "BundleError",
    "Candidate",
    "Error",
    "Explanation",
    "InputError",
    "Model",
    "NewWord",
    "PhonemeLattice",
    "RepairedWord",
    "Segment",
    "Token",
    "Trace",
    "adapt",
    "compile_bundle",
    "generate",
    "load",
    "read_lattices",
    "repair",
    "transcribe",
]

if TYPE_CHECKING:
    from wfst_p2t.building import adapt, compile_bundle, generate
    from wfst_p2t.decode.candidates import Candidate, Token
    from wfst_p2t.decode.segments import Segment
    from wfst_p2t.errors import BundleError, Error, InputError
    from wfst_p2t.formats.lattices import PhonemeLattice, read_lattices
    from wfst_p2t.inspect.explain import Explanation
    from wfst_p2t.inspect.trace import Trace
    from wfst_p2t.model import Model, load
    from wfst_p2t.speech.recogniser import transcribe
    from wfst_p2t.speech.repair import repair
    from wfst_p2t.speech.result import RepairedWord
    from wfst_p2t.words.substrings.new_word import NewWord
else:
    # Each name is imported on first use, so that a command starts fast.
    _MODULES = {
        "building": ("adapt", "compile_bundle", "generate"),
        "decode.candidates": ("Candidate", "Token"),
        "decode.segments": ("Segment",),
        "errors": ("BundleError", "Error", "InputError"),
        "formats.lattices": ("PhonemeLattice", "read_lattices"),
        "inspect.explain": ("Explanation",),
        "inspect.trace": ("Trace",),
        "model": ("Model", "load"),
        "speech.recogniser": ("transcribe",),
        "speech.repair": ("repair",),
        "speech.result": ("RepairedWord",),
        "words.substrings.new_word": ("NewWord",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                found = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
