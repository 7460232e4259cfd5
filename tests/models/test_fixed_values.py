"""The generic basis is used at fixed values only where it holds, and its note is about the basis that is printed."""

import json

import pytest


@pytest.fixture
def show(run, folder):
    def show(call, matrix, *options):
        text = f"[parameters]\ng = [0, 3]\nh = [0, 3]\n[hamiltonian]\nmatrix = '\\pmatrix{{{matrix}}}'\n"
        (folder / "m.toml").write_text(text)
        return run("show", call, "--model", "m.toml", *options)

    return show


def test_a_logarithm_or_a_power_that_turns_complex(show):
    assert "it is assumed that g > 0" in show("Theta(2)", r"0&\ln g\\1&0").err
    assert show("dimension(2, g=-2)", r"0&\ln g\\1&0").out == "0\n"
    assert show("dimension(2, g=-1, h=1/2)", r"0&g^{h}\\1&0").out == "0\n"


def test_the_note_names_where_a_partly_fixed_basis_fails(show):
    shown = show("Theta(3, g=2)", r"0&g&0\\0&2&g-h\\2&0&g")
    assert "2 - h = 0" in shown.err


def test_a_coefficient_may_be_a_parameter(show):
    shown = show("Theta(2, alpha=[g, g])", r"ig&1\\1&-ig", "--format", "json")
    assert json.loads(shown.out)["entries"][0] == ["g", "g - I*g**2"]


def test_an_index_and_an_equal_energy_keep_their_types(show):
    rows = json.loads(show("levels(3, g=1, h=1)", r"1&0&0\\0&3&0\\0&0&7", "--format", "json").out)["rows"]
    assert rows == [[1, "1"], [2, "3"], [3, "7"]]
