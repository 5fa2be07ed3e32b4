"""`manifest.json`: what a bundle is, where it came from, and how to tell that it is whole."""

from typing import Any

import msgspec
import xxhash

from wfst_p2t.errors import BundleError
from wfst_p2t.input.language import Language
from wfst_p2t.rescore.base import Rescoring

FORMAT = 2
MANIFEST = "manifest.json"


class Settings(msgspec.Struct):
    language: Language
    word_beam: float = 11.0
    lattice_beam: float = 5.0
    word_cost: float = 0.0
    open_end_cost: float | None = None
    source_costs: dict[str, float] = {}
    rescorers: list[Rescoring] = []
    grammars: list[str] = []  # the name of each `grammar.N.fst`
    # What training measured or chose, such as interpolation weights.
    estimates: dict[str, Any] = {}


class Credit(msgspec.Struct):
    name: str
    credit: str
    licence: str


class Stamp(msgspec.Struct):
    size: int
    xxh3_128: str


class Manifest(msgspec.Struct, kw_only=True):
    format: int = FORMAT
    name: str
    licence: str = ""
    settings: Settings
    sources: list[Credit] = []
    recipe: dict[str, Any] = {}
    files: dict[str, Stamp] = {}
    checksum: str = ""

    def to_bytes(self) -> bytes:
        fields = msgspec.json.decode(msgspec.json.encode(self))
        return (
            msgspec.json.format(msgspec.json.encode(fields | {"checksum": _checksum(fields)}))
            + b"\n"
        )


def _checksum(fields: dict[str, Any]) -> str:
    return xxhash.xxh3_128_hexdigest(msgspec.json.encode(fields | {"checksum": ""}))


def damaged(where: object, how: str) -> BundleError:
    return BundleError(f"{where} {how}; restore it from a copy or compile the bundle again")


def parse_manifest(data: bytes, where: object) -> Manifest:
    try:
        fields = msgspec.json.decode(data, type=dict[str, Any])
        version = fields.get("format")
        if isinstance(version, int) and version > FORMAT:
            raise BundleError(
                f"{where} has the newer format version {version}, and this release reads "
                f"up to version {FORMAT}; upgrade wfst_p2t"
            )
        if fields.get("checksum") != _checksum(fields):
            raise damaged(where, "was altered: its checksum does not match")
        if not data.endswith(b"\n"):
            raise damaged(where, "is truncated or altered at its end")
        return msgspec.convert(fields, Manifest)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        cut = not data.rstrip().endswith(b"\n}")
        raise damaged(where, "is truncated" if cut else f"was altered ({error})") from None
