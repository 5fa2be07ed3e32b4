"""The errors raised on purpose."""

import importlib
from os import PathLike
from typing import Any


class Error(Exception):
    """Base of every error raised on purpose."""


class InputError(Error):
    """A text, lattice or file that cannot be used."""


class UsageError(InputError):
    """An option whose value does not exist, or does not suit the bundle."""


class UnknownOptionError(UsageError, TypeError):
    """As Python's own error for an unknown keyword is a TypeError, so is this."""


class BundleError(Error):
    """A bundle that is missing, damaged or too new."""


def bad_line(path: str | PathLike[str], line: int, problem: str) -> InputError:
    return InputError(f"{path}:{line}: {problem}")


def require(module: str, extra: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise Error(
            f"{module} is not installed: run `pip install '.[{extra}]'` in the wfst_p2t checkout"
        ) from error


def damaged_model(problem: str) -> BundleError:
    """For damage that the checksums hid, and that a search ran into."""
    return BundleError(
        f"the bundle is damaged: {problem}; restore it from a copy or compile it again"
    )
