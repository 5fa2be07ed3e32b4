import io
import sys

import pytest
from support import FIXTURES

import wfst_p2t
from wfst_p2t.cli import main
from wfst_p2t.fst import native
from wfst_p2t.fst.choice import ENGINES, engine_named


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory, worker_id):
    """One cache for all of pytest-xdist's workers, and never the user's."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "WFST_P2T_CACHE", str((base if worker_id == "master" else base.parent) / "cache")
        )
        yield


@pytest.fixture(params=ENGINES)
def engine_name(request):
    if request.param == "native" and not native.kernel:
        pytest.skip("the kernel is not built")
    return request.param


@pytest.fixture
def engine(engine_name):
    return engine_named(engine_name)


def compiled(tmp_path_factory, recipe):
    path = tmp_path_factory.mktemp(recipe) / "bundle"
    wfst_p2t.compile_bundle(FIXTURES / f"{recipe}.toml", path)
    return path


@pytest.fixture(scope="session")
def tiny_path(tmp_path_factory):
    return compiled(tmp_path_factory, "tiny")


@pytest.fixture(scope="session")
def tiny(tiny_path):
    return wfst_p2t.load(tiny_path)


@pytest.fixture
def run(capsys, monkeypatch):
    """Run the command; give its exit status, output and messages."""

    def run(*arguments, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def zh_path(tmp_path_factory):
    return compiled(tmp_path_factory, "tiny-zh")


@pytest.fixture(scope="session")
def zh(zh_path):
    return wfst_p2t.load(zh_path)


@pytest.fixture(scope="session")
def en_path(tmp_path_factory):
    return compiled(tmp_path_factory, "tiny-en")


@pytest.fixture(scope="session")
def en(en_path):
    return wfst_p2t.load(en_path)
