import atexit
import os
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from thetatex.check.run.workspace import Settings, check_file
from thetatex.cli.main import run as run_command
from thetatex.manuscript.engines import find_engine

os.environ["THETATEX_RAISE"] = "1"  # a fault of the checker must fail its test
os.environ["THETATEX_CACHE"] = tempfile.mkdtemp()  # not the user's own
atexit.register(shutil.rmtree, os.environ["THETATEX_CACHE"], ignore_errors=True)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def is_refusal(self, *causes):
        """One line on standard error that names every cause, and exit status 2."""
        assert self.status == 2, self
        assert len(self.err.splitlines()) == 1, self.err
        for cause in causes:
            assert cause in self.err
        return True


@pytest.fixture
def root():
    return Path(__file__).parent.parent


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, with a space in its path."""
    path = tmp_path / "my paper"
    path.mkdir()
    monkeypatch.chdir(path)
    return path


@pytest.fixture
def run(capsys, folder):
    def run(*arguments):
        status = run_command(list(map(str, arguments)))
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def check(folder):
    """The report on a text."""

    def check(text, **options):
        (folder / "draft.tex").write_bytes(text if isinstance(text, bytes) else text.encode())
        return check_file(Path("draft.tex"), Settings(**options))

    return check


@pytest.fixture
def verdict(check):
    """The gravest verdict on a text."""

    def verdict(text, **options):
        found = check(text, **options).counts
        return next((v for v in ("wrong", "conditional", "verified", "unchecked", "definition") if found[v]), "none")

    return verdict


@pytest.fixture(scope="session")
def need():
    """Skip without a program or an engine, except in CI, which has them all."""

    def need(name):
        found = find_engine(name) if name in ("auto", "embedded") else shutil.which(name)
        if not found:
            (pytest.fail if os.environ.get("THETATEX_ALL_TOOLS") else pytest.skip)(f"{name} is not installed")
        return found

    return need


def _outside(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set")
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def source_paper():
    return _outside("THETATEX_PAPER")


@pytest.fixture(scope="session")
def corpus():
    return _outside("THETATEX_CORPUS")
