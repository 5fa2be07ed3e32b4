"""An automaton as an OpenFst file, as text, as DOT, or drawn by Graphviz."""

import shutil
import subprocess
from html import escape

from wfst_p2t.errors import Error
from wfst_p2t.fst.arcs import Arcs, Fst
from wfst_p2t.fst.symbols import unescape
from wfst_p2t.inspect.drawing import NOT_XML

FORMATS = ("fst", "txt", "dot", "svg")
MOST_DRAWN_ARCS = 1500


def _quoted(text: str) -> str:
    """Graphviz gives a meaning to backslashes and to HTML entities."""
    text = escape(NOT_XML.sub("\ufffd", text), quote=False)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def dot(fst: Fst) -> str:
    arcs, inputs, outputs = Arcs.of(fst), fst.input_symbols(), fst.output_symbols()
    lines = [
        "digraph FST {",
        "rankdir=LR; node [shape=circle];",
        f"{max(arcs.start, 0)} [style=bold];",
    ]
    lines += [
        f"{state} [shape=doublecircle];" for state in (arcs.final < float("inf")).nonzero()[0]
    ]
    for src, dst, ilabel, olabel, cost in zip(
        *(column.tolist() for column in arcs.columns()), strict=True
    ):
        reads, writes = unescape(inputs.find(ilabel)), unescape(outputs.find(olabel))
        label = (reads if reads == writes else f"{reads}:{writes}") + (
            f"/{cost:.2f}" if cost else ""
        )
        lines.append(f"{src} -> {dst} [label={_quoted(label)}];")
    return "\n".join([*lines, "}\n"])


def _graphviz(fst: Fst) -> bytes:
    if (count := len(Arcs.of(fst).src)) > MOST_DRAWN_ARCS:
        raise Error(
            f"{count:,} arcs are too many to draw (the limit is {MOST_DRAWN_ARCS:,}): "
            "write .fst, .txt or .dot"
        )
    if not (program := shutil.which("dot")):
        raise Error("drawing a stored automaton needs Graphviz's `dot`: install it, or write .dot")
    done = subprocess.run(
        [program, "-Tsvg"], input=dot(fst).encode(), capture_output=True, check=False
    )
    if done.returncode:
        raise Error(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def exported(fst: Fst, kind: str) -> bytes:
    if kind == "fst":
        return bytes(fst.write_to_string())
    return _graphviz(fst) if kind == "svg" else (dot(fst) if kind == "dot" else str(fst)).encode()
