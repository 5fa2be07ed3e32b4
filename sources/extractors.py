"""The prose in a document, as paragraphs: one function for each general format."""

import csv
import html
import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import cmarkgfm
import polib
from selectolax.lexbor import LexborHTMLParser

# Quotations are other people's text, which the licence may not cover.
NOT_PROSE = [
    "head", "script", "style", "pre", "table", "blockquote", "figure", "rt", "rp", "sup",
    "h1", "h2", "h3", "h4", "h5", "h6",
]  # fmt: skip
BREAK = re.compile(r"</?(?:p|br|div|li|dd|dt|section)\b", re.IGNORECASE)
SEPARATOR = "\u2029"
FRONT_MATTER = re.compile(r"\A(---|\+\+\+)\n.*?\n\1\n", re.DOTALL)
RST_ROLE = re.compile(r"(?::[\w:]+:)?`+[~!]?([^`<]*?)\s*(?:<[^`]*>)?`+_*")
AOZORA_BODY = re.compile(
    r"(?:.*?\n-{20,}\n.*?\n-{20,}\n|.*?\n\n)(.*?)(?:\n底本[：:]|\Z)", re.DOTALL
)
AOZORA_NOTE = re.compile("《[^》]*》|［＃[^］]*］|｜")
WIKI_HEADING = re.compile("^<doc .*\n.*|^</doc>", re.MULTILINE)


def from_html(text: str) -> list[str]:
    tree = LexborHTMLParser(BREAK.sub(rf"{SEPARATOR}\g<0>", text))
    tree.strip_tags(NOT_PROSE)
    paragraphs = (tree.body.text() if tree.body else "").split(SEPARATOR)
    return [" ".join(each.split()) for each in paragraphs if each.strip()]


def from_markdown(text: str) -> list[str]:
    with_html = cmarkgfm.Options.CMARK_OPT_UNSAFE  # it is only read, never shown
    body = FRONT_MATTER.sub("", text)
    return from_html(cmarkgfm.markdown_to_html_with_extensions(body, with_html, ["table"]))


def _strings(
    value: Any, fields: Sequence[str], unless: Mapping[str, str], wanted: bool
) -> Iterator[str]:
    if isinstance(value, str) and wanted:
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from _strings(item, fields, unless, wanted)
    elif isinstance(value, dict):
        if any(re.search(each, str(value.get(key, ""))) for key, each in unless.items()):
            return
        for key, item in value.items():
            yield from _strings(item, fields, unless, key in fields or "*" in fields)


def from_json(text: str, fields: Sequence[str], unless: Mapping[str, str]) -> Iterator[str]:
    """The strings under these keys at any depth, in one value or in one on each line."""
    try:
        records = [json.loads(text)]
    except ValueError:
        records = [json.loads(line) for line in text.split("\n") if line.strip()]
    return _strings(records, fields, unless, False)


def from_table(text: str, fields: Sequence[str], tabs: bool) -> list[str]:
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    rows = csv.DictReader(io.StringIO(text))
    if tabs:
        rows = csv.DictReader(io.StringIO(text), delimiter="\t", quoting=csv.QUOTE_NONE)
    return [row[field] or "" for row in rows for field in fields]


def from_po(text: str) -> list[str]:
    """The translations, without reStructuredText's markup."""
    entries = polib.pofile(f"#\n{text}").translated_entries()  # so that it is never a file's name
    return [
        RST_ROLE.sub(r"\1", each.msgstr).replace("*", "").replace("\\ ", "") for each in entries
    ]


def from_aozora(text: str) -> list[str]:
    """The body, without the title, the key to the symbols, ruby, notes or the colophon."""
    body = AOZORA_BODY.match(text)
    return AOZORA_NOTE.sub("", body[1] if body else "").split("\n")


def from_wikiextractor(text: str) -> list[str]:
    """Articles without their titles, from `<doc>` blocks or from JSON records."""
    if text.startswith("{"):
        articles = (json.loads(line) for line in text.split("\n") if line.strip())
        text = "\n".join(each["text"].removeprefix(f"{each['title']}\n") for each in articles)
    return [each for each in html.unescape(WIKI_HEADING.sub("", text)).split("\n") if each]
