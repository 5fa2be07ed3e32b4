"""What a reader skips, drops or changes. Each kind is counted, and reported with an example."""

from dataclasses import dataclass, field

from wfst_p2t.errors import InputError
from wfst_p2t.progress import log

LONGEST_EXAMPLE = 40


@dataclass
class Omissions:
    """Those of one file."""

    name: str
    # For each thing that was done: how often, and the first line with its text.
    kinds: dict[str, tuple[int, int, str]] = field(default_factory=dict)
    lost: int = 0

    def note(self, what: str, line: int, example: str) -> None:
        """`what` is a phrase such as "silence and noise entries skipped"."""
        count, line, example = self.kinds.get(what, (0, line, example))
        self.kinds[what] = (count + 1, line, example)

    def lose(self, what: str, line: int, example: str) -> None:
        """For what was meant to be used, and could not be."""
        self.lost += 1
        self.note(what, line, example)

    def messages(self) -> list[str]:
        return [
            f"{self.name}{f':{line}' * bool(line)}: {what}: {count:,}, "
            f"such as {example[:LONGEST_EXAMPLE]!r}"
            for what, (count, line, example) in self.kinds.items()
        ]

    def report(self, kept: int | None = None) -> None:
        """Log them; or stop, if more was lost than `kept`."""
        if kept is not None and self.lost > kept:
            raise InputError(
                f"{'; '.join(self.messages())}. That is most of the file: check its format and "
                "its language"
            )
        for message in self.messages():
            log.warning("%s", message)
