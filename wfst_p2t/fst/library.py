"""pynini and OpenFst. Import them from here, so that a user who lacks them is told what to do."""

from wfst_p2t.errors import Error

try:
    import pynini
    import pywrapfst
except ImportError as error:
    raise Error(
        "this needs pynini, which is not installed: run `pip install pynini` on Linux x86-64, or "
        "`conda install -c conda-forge pynini` on macOS or ARM Linux; on Windows, use WSL"
    ) from error

__all__ = ["pynini", "pywrapfst"]
