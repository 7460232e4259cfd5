import subprocess
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def some_engine(need):
    need("auto")


@pytest.fixture
def write(folder):
    def write(body, options="", preamble=r"\documentclass{article}", name="main.tex"):
        Path(name).write_text(
            f"{preamble}\n\\usepackage[{options}]{{thetatex}}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
        )

    return write


@pytest.fixture
def pdf_text(need):
    def pdf_text(path):
        output = subprocess.run([need("pdftotext"), str(path), "-"], capture_output=True, text=True, check=True).stdout
        return " ".join(output.split())

    return pdf_text


@pytest.fixture
def snapshot(folder):
    """The time of the last change of every file."""
    return lambda: {
        path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()
    }
