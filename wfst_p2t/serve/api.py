"""What each route answers. A request can name a bundle that is on offer, and never a path."""

import threading
from collections.abc import Callable, Mapping
from itertools import accumulate, pairwise
from typing import Annotated, Any, Literal, NamedTuple

import msgspec
from msgspec import Meta

from wfst_p2t.completing import LONGEST_PREFIX
from wfst_p2t.errors import InputError
from wfst_p2t.inspect.export import exported
from wfst_p2t.model import Model
from wfst_p2t.serial import json_line
from wfst_p2t.serve.guide import examples, rescorer_help

LONGEST_TEXT, LONGEST_DRAWN = 2000, 240
JSON = "application/json; charset=utf-8"
TEXT = "text/plain; charset=utf-8"
STAGE_TYPES = {"svg": "image/svg+xml", "fst": "application/octet-stream", "dot": TEXT, "txt": TEXT}
WRITING_ROUTES = ("/api/learn", "/api/forget")
GOOGLE_CANDIDATES = 5
Text = Annotated[str, Meta(max_length=LONGEST_TEXT)]


class NotAllowedError(InputError):
    pass


class Query(msgspec.Struct):
    text: Text = ""
    model: str = ""
    n: Annotated[int, Meta(ge=1, le=100)] = 5
    context: Text = ""
    rescorers: list[str] | str | None = None  # in a URL, between commas
    expect: Text | None = None
    boundaries: list[int] = []
    choices: list[tuple[int, int, Text | None]] = []
    stage: str = "scored"
    format: Literal["svg", "fst", "dot", "txt"] = "svg"
    langpair: str = "ja-Hira|ja"
    jsonp: str | None = None
    reading: Text = ""


class Reply(NamedTuple):
    body: bytes
    kind: str = JSON
    filename: str = ""


def as_json(record: Any) -> Reply:
    return Reply(json_line(record).encode())


class Service:
    def __init__(self, loaders: Mapping[str, Callable[[], Model]]) -> None:
        """The first bundle is the default. Each is loaded when it is first asked for."""
        self.loaders, self.lock = loaders, threading.Lock()
        self.loaded: dict[str, Model] = {}

    def model(self, name: str = "") -> Model:
        name = name or next(iter(self.loaders))
        if name not in self.loaders:
            raise InputError(
                f"there is no bundle {name!r} here: choose from {', '.join(self.loaders)}"
            )
        if name not in self.loaded:
            with self.lock:
                self.loaded[name] = self.loaded.get(name) or self.loaders[name]()
        return self.loaded[name]

    def _asked(self, query: Query) -> Model:
        names = query.rescorers
        if names is None:
            return self.model(query.model)
        return self.model(query.model).using(
            rescore=[*filter(None, names.split(","))] if isinstance(names, str) else names
        )

    def models(self, query: Query) -> Reply:
        model = self.model(query.model)
        return as_json({"models": list(self.loaders), "rescorers": model.rescorers})

    def guide(self, query: Query) -> Reply:
        """What the page needs besides."""
        model = self.model(query.model)
        return as_json(
            {
                "help": rescorer_help(model._bundle),
                "examples": examples(model),
                "separator": model._bundle.settings.language.word_separator,
                "longest_prefix": LONGEST_PREFIX,
                "learns": model._options.history is not None,
            }
        )

    def complete(self, query: Query) -> Reply:
        found = self.model(query.model).complete(query.text, query.n, query.context)
        return as_json({"input": query.text, "candidates": found})

    def _learner(self, query: Query) -> Model:
        if (model := self.model(query.model))._options.history is None:
            raise NotAllowedError(
                "only the first bundle learns, and only with `serve --history FILE`"
            )
        return model

    def learn(self, query: Query) -> Reply:
        self._learner(query).learn(query.reading, query.text, query.context)
        return as_json({"learnt": True})

    def forget(self, query: Query) -> Reply:
        return as_json({"forgotten": self._learner(query).forget(query.reading, query.text)})

    def convert(self, query: Query) -> Reply:
        return as_json(
            {
                "input": query.text,
                "candidates": self._asked(query).nbest(query.text, query.n, query.context),
            }
        )

    def segments(self, query: Query) -> Reply:
        choices = {(start, end): text for start, end, text in query.choices}
        found = self._asked(query).segments(
            query.text, query.n, query.context, boundaries=query.boundaries, choices=choices
        )
        return as_json({"input": query.text, "segments": found})

    def explain(self, query: Query) -> Reply:
        return as_json(
            self._asked(query).explain(
                query.text, query.n, query.context, expect=query.expect or None
            )
        )

    def _trace(self, query: Query) -> Any:
        if len(query.text) > LONGEST_DRAWN:
            raise InputError(f"lattices are drawn for at most {LONGEST_DRAWN} characters")
        return self._asked(query).trace(query.text, query.context)

    def stages(self, query: Query) -> Reply:
        trace = self._trace(query)
        return as_json(
            [
                {"name": name, "states": trace[name].num_states(), "svg": trace.svg(name)}
                for name in trace
            ]
        )

    def stage(self, query: Query) -> Reply:
        trace = self._trace(query)
        if query.stage not in trace:
            raise InputError(f"there is no stage {query.stage!r}: choose from {', '.join(trace)}")
        body = (
            trace.svg(query.stage).encode()
            if query.format == "svg"
            else exported(trace[query.stage], query.format)
        )
        return Reply(body, STAGE_TYPES[query.format], f"{query.stage}.{query.format}")

    def transliterate(self, query: Query) -> Reply:
        """Google's CGI API for Japanese input. Commas fix the phrases."""
        if query.langpair != "ja-Hira|ja":
            raise InputError("langpair must be ja-Hira|ja")
        if query.jsonp is not None:
            raise InputError(
                "jsonp is not offered, since any site could then read the answers: use JSON"
            )
        parts = [part for part in query.text.split(",") if part]
        stretches = pairwise(accumulate(map(len, parts), initial=0)) if "," in query.text else ()
        japanese = query.model or (
            "" if self.model()._bundle.settings.language.typing == "kana" else "ja"
        )
        found = self.model(japanese).segments(
            "".join(parts), GOOGLE_CANDIDATES, choices=dict.fromkeys(stretches)
        )
        return as_json(
            [[each.reading, [candidate.text for candidate in each.candidates]] for each in found]
        )

    def routes(self) -> dict[str, Callable[[Query], Reply]]:
        calls = (self.models, self.convert, self.segments, self.explain, self.stages, self.stage)
        others = (self.guide, self.complete, self.learn, self.forget)
        return {f"/api/{call.__name__}": call for call in (*calls, *others)} | {
            "/transliterate": self.transliterate
        }
