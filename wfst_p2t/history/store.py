"""The choices, in SQLite. Several processes may share the file. Callers hold a lock."""

import os
import sqlite3
import stat
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from wfst_p2t.errors import Error, InputError
from wfst_p2t.history.choice import Choice

APPLICATION, FORMAT = 0x50325448, 1  # "P2TH"
SCHEMA = (
    f"""CREATE TABLE choices (id INTEGER PRIMARY KEY AUTOINCREMENT, language TEXT NOT NULL,
        {" TEXT NOT NULL, ".join(Choice._fields)} TEXT NOT NULL, checksum INTEGER NOT NULL)""",
    "CREATE INDEX by_input ON choices (language, typed)",
    # What the choices up to `last` add up to, so that a long history loads fast. It can be remade.
    """CREATE TABLE snapshots (language TEXT PRIMARY KEY, bundle TEXT NOT NULL,
        last INTEGER NOT NULL, checksum INTEGER NOT NULL, data BLOB NOT NULL)""",
    "CREATE TABLE deletions (count INTEGER NOT NULL)",
    "INSERT INTO deletions VALUES (0)",
    f"PRAGMA application_id = {APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
)
COLUMNS = ", ".join(Choice._fields)
SMALLEST_FILE = 512  # bytes; SQLite would take some shorter ones for an empty database
WAIT_SECONDS = 30.0
_inherited: list[sqlite3.Connection] = []  # closing a parent's connection would drop its locks


def _checksum(choice: Sequence[str]) -> int:
    return zlib.crc32("\0".join(choice).encode())


class Store:
    """One language's choices. With no path they are kept in memory."""

    def __init__(self, path: Path | None, language: str, contents: bytes = b"") -> None:
        self.path, self.language, self._pid = path, language, os.getpid()
        with self._errors():
            self._own = self._connect(contents)

    def _damaged(self, how: str) -> InputError:
        return InputError(
            f"{self.path} is damaged or is not a history ({how}). It was left as it is: restore it "
            "from a copy, or move it away to start anew"
        )

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise Error(f"cannot use the history {self.path}: {error.strerror}") from None
        except (sqlite3.Error, UnicodeDecodeError) as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise self._damaged(str(error)[:80]) from None
            raise Error(f"cannot use the history {self.path}: {error}") from None

    def _connect(self, contents: bytes = b"") -> sqlite3.Connection:
        if self.path:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError):  # SQLite gives its side files the same permissions
                os.close(os.open(self.path.resolve(), os.O_CREAT | os.O_EXCL, 0o600))
            if not self.path.is_file() or 0 < self.path.stat().st_size < SMALLEST_FILE:
                raise self._damaged("it is too short, or no file")
        own = sqlite3.connect(
            self.path or ":memory:", WAIT_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            if contents:
                own.deserialize(contents)
            self._prepare(own)
        except BaseException:
            own.close()
            raise
        return own

    def _prepare(self, own: sqlite3.Connection) -> None:
        def value(pragma: str) -> Any:
            return own.execute(f"PRAGMA {pragma}").fetchone()[0]

        if not value("page_count"):
            self._make_private()
            own.execute("BEGIN IMMEDIATE")
            for statement in (
                () if value("application_id") else SCHEMA
            ):  # another may have been first
                own.execute(statement)
            own.execute("COMMIT")
        if value("application_id") != APPLICATION:
            raise self._damaged("it is another program's database")
        if (version := value("user_version")) > FORMAT:
            raise InputError(
                f"{self.path} has the newer format version {version}, and this release reads up to "
                f"version {FORMAT}; upgrade wfst_p2t"
            )
        if (found := value("quick_check(1)")) != "ok":
            raise self._damaged(found.split("\n")[-1])
        self._make_private()
        value("secure_delete = ON")
        # With a write-ahead log, a commit outlives a killed process without waiting for the disk.
        own.execute("PRAGMA synchronous = NORMAL")
        until = time.monotonic() + WAIT_SECONDS
        while self.path and time.monotonic() < until:
            try:
                value("journal_mode = WAL")
                break
            except sqlite3.OperationalError as error:  # changing the mode does not wait for locks
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                    break
                time.sleep(0.01)

    def _make_private(self) -> None:
        if self.path and (mode := stat.S_IMODE(self.path.stat().st_mode)) & 0o077:
            with suppress(PermissionError):
                self.path.chmod(mode & 0o700)

    def _run(self, statement: str, *values: object) -> list[Any]:
        with self._errors():
            if self.path and self._pid != os.getpid():
                _inherited.append(self._own)
                self._own, self._pid = self._connect(), os.getpid()
            return self._own.execute(statement, values).fetchall()

    def version(self) -> tuple[int, int, int]:
        """It changes whenever any connection has written."""
        return self._run("PRAGMA data_version")[0][0], self._own.total_changes, self._pid

    def deletions(self) -> int:
        return int(sum(row[0] for row in self._run("SELECT total(count) FROM deletions")))

    def _choices(self, condition: str, *values: object) -> tuple[list[Choice], int]:
        """Those that meet it, and the last one's id."""
        rows = self._run(f"SELECT {COLUMNS}, checksum, id FROM choices WHERE {condition}", *values)
        try:
            if all(_checksum(row[:-2]) == row[-2] for row in rows):
                return [Choice(*row[:-2]) for row in rows], rows[-1][-1] if rows else 0
        except TypeError:
            pass
        raise self._damaged("a row's checksum does not match")

    def since(self, last: int) -> tuple[list[Choice], int]:
        """The choices after an id, oldest first, and the newest id."""
        found, newest = self._choices("id > ? AND +language = ? ORDER BY id", last, self.language)
        return found, max(last, newest)

    def beginning(self, prefix: str, most: int) -> list[Choice]:
        """The newest whose input begins so."""
        ids = "SELECT id FROM choices WHERE language = ? AND typed >= ? AND typed < ?"
        ids += " ORDER BY +id DESC LIMIT ?"
        return self._choices(
            f"id IN ({ids}) ORDER BY id DESC", self.language, prefix, prefix + "\U0010ffff", most
        )[0]

    def containing(self, words: str, among: int, most: int) -> list[Choice]:
        """Of the newest `among`, the newest whose words hold these."""
        recent = "id > (SELECT max(id) FROM choices) - ? AND +language = ? AND instr(words, ?)"
        return self._choices(
            f"{recent} ORDER BY id DESC LIMIT ?", among, self.language, words, most
        )[0]

    def add(self, choice: Choice) -> None:
        marks = ", ".join("?" * (len(choice) + 2))
        statement = f"INSERT INTO choices (language, {COLUMNS}, checksum) VALUES ({marks})"
        self._run(statement, self.language, *choice, _checksum(choice))

    def remove(self, typed: str, text: str) -> bool:
        condition = "language = ? AND typed = ? AND text = ?"
        if not self._run(f"SELECT 1 FROM choices WHERE {condition}", self.language, typed, text):
            return False
        self._run("BEGIN IMMEDIATE")
        with self._errors(), self._own:
            first = f"(SELECT min(id) FROM choices WHERE {condition})"
            self._run(f"DELETE FROM snapshots WHERE last >= {first}", self.language, typed, text)
            self._run(f"DELETE FROM choices WHERE {condition}", self.language, typed, text)
            self._run("UPDATE deletions SET count = count + 1")
        self._run("PRAGMA wal_checkpoint(TRUNCATE)")  # the log holds the text too
        return True

    def snapshot(self, bundle: str) -> tuple[bytes, int]:
        """Its data and its last choice's id; or nothing and 0."""
        query = "SELECT data, last, checksum FROM snapshots WHERE language = ? AND bundle = ?"
        for data, last, checksum in self._run(query, self.language, bundle):
            if not isinstance(data, bytes) or zlib.crc32(data + repr(last).encode()) != checksum:
                raise self._damaged("a snapshot's checksum does not match")
            return data, last
        return b"", 0

    def save_snapshot(self, bundle: str, data: bytes, last: int, deletions: int) -> None:
        """Unless something was forgotten since the count of `deletions` was read."""
        values = (self.language, bundle, last, zlib.crc32(data + repr(last).encode()), data)
        statement = (
            "INSERT OR REPLACE INTO snapshots SELECT ?, ?, ?, ?, ? FROM deletions WHERE count = ?"
        )
        self._run(statement, *values, deletions)

    def contents(self) -> bytes:
        return self._own.serialize()
