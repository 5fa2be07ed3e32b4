"""Files of a pinned commit. Nothing is checked out, so no hook or filter of theirs can run."""

import os
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from wfst_p2t.errors import Error
from wfst_p2t.files import replacing

# Larger files are never read. Downloads stay small, and a mirror need not have them.
LARGEST = 4 * 2**20
LFS_POINTER = b"version https://git-lfs"
SLOWEST = ("-c", "http.lowSpeedLimit=1000", "-c", "http.lowSpeedTime=120")  # bytes/s, seconds
# A repository that has gone asks for a password.
QUIET = {"GIT_TERMINAL_PROMPT": "0", "GIT_ASKPASS": "true", "GIT_NO_LAZY_FETCH": "1"}


class UnavailableError(Error):
    """The source cannot be had; the others may be."""


def _git(folder: Path, *arguments: str) -> bytes:
    line = ["git", "--git-dir", os.fspath(folder), *arguments]
    done = subprocess.run(line, capture_output=True, env=os.environ | QUIET, check=False)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines()
        raise UnavailableError(next((each for each in said if "fatal" in each), "git failed"))
    return done.stdout


@dataclass(frozen=True)
class Commit:
    folder: Path
    id: str

    def files(self) -> dict[str, str]:
        """The object of each ordinary file that is here."""
        objects = _git(
            self.folder, "rev-list", "--objects", "--no-walk", "--missing=print", self.id
        )
        absent = {line[1:] for line in objects.split(b"\n") if line.startswith(b"?")}
        rows = (row.split(None, 3) for row in self._tree())
        return {
            path.decode(errors="replace"): blob.decode()
            for mode, _, blob, path in rows
            if mode.startswith(b"100") and blob not in absent
        }

    def _tree(self) -> list[bytes]:
        return _git(self.folder, "ls-tree", "-r", "-z", self.id).split(b"\0")[:-1]

    def read(self, blobs: Iterable[str]) -> Iterator[bytes | None]:
        """None stands for a file that is too large, or that Git LFS keeps elsewhere."""
        line = ["git", "--git-dir", os.fspath(self.folder), "cat-file", "--batch"]
        pipe = subprocess.PIPE
        with subprocess.Popen(line, stdin=pipe, stdout=pipe, env=os.environ | QUIET) as git:
            assert git.stdin and git.stdout
            for blob in blobs:
                git.stdin.write(f"{blob}\n".encode())
                git.stdin.flush()
                if len(heading := git.stdout.readline().split()) != 3:
                    raise UnavailableError(f"{self.folder} is damaged: remove it and try again")
                data = git.stdout.read(int(heading[2]) + 1)[:-1]
                yield None if len(data) >= LARGEST or data.startswith(LFS_POINTER) else data


@dataclass(frozen=True)
class Repositories:
    downloads: Path
    mirrors: str = ""  # a path with {owner} and {name}

    def commit(self, address: str, commit: str) -> Commit:
        """From its mirror if there are mirrors; or else downloaded, once."""
        owner, name = address.rstrip("/").split("/")[-2:]
        if self.mirrors:
            folder = Path(self.mirrors.replace("{owner}", owner).replace("{name}", name))
            folder = folder / ".git" if (folder / ".git").is_dir() else folder
        elif not (folder := self.downloads / f"{owner}+{name}+{commit}").exists():
            with replacing(folder, keep_existing=True) as partial:
                _git(partial, "init", "--bare", "--template=")
                _git(partial, "remote", "add", "origin", address)
                limit = f"--filter=blob:limit={LARGEST}"
                _git(partial, *SLOWEST, "fetch", "--no-tags", "--depth=1", limit, "origin", commit)
        return Commit(folder, commit)
