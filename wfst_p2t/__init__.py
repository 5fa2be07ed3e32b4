"""Phoneme-to-text conversion with weighted finite-state transducers."""

from wfst_p2t.building import adapt, compile_bundle, generate
from wfst_p2t.decode.candidates import Candidate, Token
from wfst_p2t.decode.segments import Segment
from wfst_p2t.errors import BundleError, Error, InputError
from wfst_p2t.formats.lattices import PhonemeLattice, read_lattices
from wfst_p2t.inspect.explain import Explanation
from wfst_p2t.inspect.trace import Trace
from wfst_p2t.model import Model, load
from wfst_p2t.speech.recogniser import transcribe
from wfst_p2t.speech.repair import RepairedWord, repair
from wfst_p2t.words.substrings.new_word import NewWord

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
