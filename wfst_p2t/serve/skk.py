"""The SKK dictionary server protocol."""

import io
import re
import socketserver
from collections.abc import Iterable

from wfst_p2t.completing import LONGEST_PREFIX
from wfst_p2t.formats.user_words.skk import okurigana
from wfst_p2t.model import Model
from wfst_p2t.serve.listening import REQUEST_SECONDS, Deadline, Listener
from wfst_p2t.writing.script import HAN, NATIVE

CANDIDATES, COMPLETIONS, PER_ENDING = 20, 30, 6
LONGEST_KEY = 400  # bytes
IDLE_SECONDS = 24 * 3600  # an input method keeps its connection open
VERSION = b"0.1 "
OKURI_ARI = re.compile("([ぁ-ゖー゛]+)([a-z])")
NEEDS_QUOTING = re.compile("[/;\x00-\x1f]|^[(\\[]")


def quoted(word: str) -> str:
    """SKK cuts at `/` and `;` and runs what is in parentheses, so those go inside a Lisp string."""
    if not NEEDS_QUOTING.search(word):
        return word
    return '(concat "{}")'.format(
        re.sub('[/;"\\\\\x00-\x1f]', lambda found: f"\\{ord(found[0]):03o}", word)
    )


def lookup(model: Model, key: str) -> list[str]:
    if found := OKURI_ARI.fullmatch(key):  # a stem, and the first letter of its ending
        ranked = sorted(
            (c.cost, c.text, kana)
            for kana in okurigana(found[2])
            for c in model.nbest(found[1] + kana, PER_ENDING)
        )
        stems = (
            text[:-1]
            for _, text, kana in ranked
            if text.endswith(kana) and re.match(f"[{HAN}]", text)
        )
        return list(dict.fromkeys(stems))[:CANDIDATES]
    if not re.search(f"[{NATIVE}]", key) and model._bundle.settings.language.typing == "kana":
        return []  # an abbreviation, which is not romaji
    return [c.text for c in model.nbest(key.strip(">") or key, CANDIDATES + 1) if c.text != key][
        :CANDIDATES
    ]


def completions(model: Model, prefix: str) -> list[str]:
    """The readings of the likeliest words that begin so. SKK's keys are words, not phrases."""
    found = model.complete(prefix, 3 * COMPLETIONS) if len(prefix) <= LONGEST_PREFIX else []
    readings = (
        "".join(token.reading for token in each.tokens if token.start < token.end) for each in found
    )
    return list(dict.fromkeys(readings))[:COMPLETIONS]


class SkkServer(Listener):
    def __init__(self, model: Model, host: str, port: int, encoding: str = "euc-jp") -> None:
        super().__init__(host, port, _Handler)
        self.model, self.encoding = model, encoding

    def _encoded(self, words: Iterable[str]) -> list[bytes]:
        """Without the words that the client's encoding cannot hold."""
        found = []
        for word in words:
            word = word if self.encoding == "utf-8" else word.replace("ゔ", "う゛")
            data = quoted(word).encode(self.encoding, "ignore")
            # Clients read EUC-JP as EUC-JIS-2004, which lacks JIS X 0212's three-byte codes.
            supplementary = self.encoding != "utf-8" and b"\x8f" in data
            found += [data] * (data.decode(self.encoding) == quoted(word) and not supplementary)
        return found

    def answer(self, command: bytes, key: bytes) -> bytes:
        try:
            words = (
                (lookup if command == b"1" else completions)(self.model, key.decode(self.encoding))
                if key
                else []
            )
        except UnicodeError:
            words = []
        found = self._encoded(words)
        return b"1/" + b"/".join(found) + b"/\n" if found else b"4" + key + b" \n"


class _Handler(socketserver.BaseRequestHandler):
    server: SkkServer

    def handle(self) -> None:
        deadline = Deadline(self.request)
        reader = io.BufferedReader(deadline)
        while True:
            deadline.allow(IDLE_SECONDS)
            command = reader.read(1)
            deadline.allow(REQUEST_SECONDS)
            if command in (b"1", b"4"):
                key = b""
                while (byte := reader.read(1)) not in (b" ", b"\n", b"\r"):
                    if not byte or len(key := key + byte) > LONGEST_KEY:
                        return
                self.request.sendall(self.server.answer(command, key))
            elif command == b"2":
                self.request.sendall(VERSION)
            elif command == b"3":
                self.request.sendall(f"wfst_p2t:{self.request.getsockname()[0]}: ".encode())
            elif command not in (b" ", b"\n", b"\r"):  # 0, the stream's end, or not SKK at all
                return
