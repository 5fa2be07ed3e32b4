"""Inputs that `fuzz/readers.py` found, and their like."""

import pytest
from support import write

from wfst_p2t import InputError
from wfst_p2t.compile.read_recipe import read_recipe
from wfst_p2t.formats.lexicons import read_lexicon


@pytest.mark.parametrize(
    ("reader", "content"),
    [
        (read_lexicon, ";\na b ;\nc \t\t\n"),
        (read_recipe, "language = " + "1" * 5000),
    ],
)
def test_it_is_our_own_error(tmp_path, reader, content):
    with pytest.raises(InputError):
        list(reader(write(tmp_path, "file", content)))
