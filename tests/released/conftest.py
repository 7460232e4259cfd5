import subprocess

import pytest
import sympy as sp

from thetatex.models.files.values import any_number


@pytest.fixture
def text_of(need):
    def text_of(pdf):
        return subprocess.run([need("pdftotext"), pdf, "-"], capture_output=True, text=True, check=True).stdout.split()

    return text_of


@pytest.fixture
def has_the_value():
    """A formula may be written more briefly."""
    symbols = {name: sp.Symbol(name, real=True) for name in ("r", "s", "theta", "gamma")}

    def has_the_value(old, new):
        if old == new or not isinstance(old, str | list):
            return old == new
        if isinstance(old, list):
            return len(old) == len(new) and all(map(has_the_value, old, new))
        return sp.simplify(any_number(old, symbols) - any_number(new, symbols)) == 0

    return has_the_value


@pytest.fixture
def keeps():
    """Fields may be added, and sentences reworded."""

    def keeps(old, new):
        if isinstance(old, dict):
            reworded = ("reason", "assumptions")
            return all(key in new and (key in reworded or keeps(value, new[key])) for key, value in old.items())
        return len(old) == len(new) and all(map(keeps, old, new)) if isinstance(old, list) else old == new

    return keeps
