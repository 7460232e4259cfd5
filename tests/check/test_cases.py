import pytest

from thetatex.check.checker import Checker
from thetatex.evaluate.evaluator import Evaluator
from thetatex.files import Text
from thetatex.reader.document import read_document
from thetatex.reader.tex.source import Source


def test_each_link_has_a_verdict_and_an_unreadable_one_does_not_part_its_neighbours(check):
    report = check(r"\[ 1+1 = 2 = \oint = 3 = 6/2 \]")
    assert [result.verdict for result in report.results] == ["verified", "unchecked", "wrong", "verified"]


def test_a_difference_has_its_place_and_values(check):
    (result,) = check(
        "\\[ 2\\begin{pmatrix}1&2\\\\3&4\\end{pmatrix} =\n\\begin{pmatrix}2&4\\\\\n6&9\\end{pmatrix}\\]"
    ).results
    (difference,) = result.differences
    assert (result.line, result.end_line, difference.line, difference.column) == (1, 3, 3, 3)
    assert (difference.entry, difference.printed, difference.expected) == ((2, 2), "9", "8")


@pytest.mark.parametrize(
    ("old", "new", "entry"),
    [("0&g&g", "0&g&-g", (3, 3)), ("1&1&g", "1&1&3", (2, 3))],
)
def test_the_entry_that_explains_a_residual_is_named(check, old, new, entry):
    text = r"""$\eta H = H^\dagger\eta$ for \[ H = \pmatrix{0&1&0\\1&0&g\\0&1&0} \]
        \[ \eta = \pmatrix{1&1&0\\1&1&g\\0&g&g} \]"""
    assert check(text).counts["verified"] == 2
    report = check(text.replace(old, new))
    assert [(d.entry, d.expected) for result in report.results for d in result.differences] == [(entry, "g")]


@pytest.mark.parametrize(
    ("text", "model", "values"),
    [
        (
            r"$\eta H=H^\dagger\eta$, $H=\pmatrix{0&1&0\\1&0&g\\0&1&0}$, $\eta=2\pmatrix{1&1&0\\1&1&3\\0&g&g}$",
            None,
            ("6", "2g"),
        ),
        (
            r"$H^{(2)}=\pmatrix{2&-1\\-1&3}+\lambda\pmatrix{0&-1\\1&0}$",
            "znojil2008",
            ("3", "2"),
        ),
    ],
)
def test_an_entry_with_no_text_of_its_own_is_given_by_its_value(check, text, model, values):
    assert [(d.printed, d.expected) for r in check(text, model=model).results for d in r.differences] == [values]


def test_the_hamiltonian_may_be_the_one_to_blame(check):
    report = check(r"$H^\dagger\eta=\eta H$, $H=\pmatrix{0&1&5\\1&0&2\\0&1&0}$, $\eta=\pmatrix{1&1&0\\1&1&2\\0&2&2}$")
    assert "the entries (1, 3), (2, 3) of H would mend it" in report.results[-1].reason


def test_a_fault_of_the_checker_surfaces_in_tests_and_is_one_result_for_users(folder, monkeypatch):
    def verdicts():
        checker = Checker(read_document(Source.read(folder / "a.tex")), None)
        return [(each.finding.verdict, each.code, "secret" in each.finding.reason) for each in checker.run()]

    (folder / "a.tex").write_text(r"$\sqrt4=2$ and $1+1=2$")
    monkeypatch.setattr(Evaluator, "visit_Root", lambda *_: {}["secret"])
    with pytest.raises(KeyError):
        verdicts()
    monkeypatch.delenv("THETATEX_RAISE")
    assert verdicts() == [("unchecked", "internal-error", False), ("verified", "equality", False)]


@pytest.mark.parametrize(
    ("lines", "left"),
    [
        ("% thetatex: ignore|A|A", [3]),
        ("% thetatex: ignore-start|A|B|% thetatex: ignore-end|A", [5]),
        ("% thetatex: ignore-start order|A|B|% thetatex: ignore-end|B", [2, 5]),
        ("% thetatex: ignore order -- on purpose|A", [2]),
    ],
)
def test_ignoring(check, lines, left):
    text = lines.replace("|", "\n").replace("A", "$1+1=3$").replace("B", "$1+1>3$")
    assert [result.line for result in check(text).results] == left


def test_a_long_chain_of_definitions_has_its_value(check):
    steps = "".join(rf"$A_{{{k + 1}}} = \pmatrix{{1&1\\0&1}} A_{{{k}}}$, " for k in range(1, 30))
    text = rf"$A_{{1}} = \pmatrix{{1&0\\0&1}}$, {steps} \section{{Next}} \[ \det(A_{{30}} A_{{8}}) = 1 \]"
    assert check(text).results[-1].verdict == "verified"


def test_x_is_the_variable_of_a_polynomial_before_z(verdict):
    assert verdict(r"\[ T(y+zx) = 2y+3zx \] Then \[ T(1+2x) = 2+6x \]") == "verified"


@pytest.mark.parametrize(
    "text",
    [
        r"\[ A = \pmatrix{1&1\\0&1} \label{a} \] By \eqref{a}, \[ A^2 = \pmatrix{1&3\\0&1} \]",
        r"$H^\dagger\Theta=\Theta H$, $H=\pmatrix{0&2\\1&0}$, $\Theta=\pmatrix{1&0\\0&3}$",
    ],
)
def test_an_ignored_formula_is_no_ground_for_blame(verdict, text):
    assert verdict(text) == "wrong"
    assert verdict("% thetatex: ignore\n" + text) != "wrong"


def test_labels_may_have_spaces_between_them():
    document = read_document(Source(Text(r"By \cref{a, b}, $x$"), "a.tex"))
    assert document.formulas[0].cites == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\sum_{k=1}^{200} 2^k = 2^{201} - 2", "verified"),
        (r"\sum_{k=1}^{200} 2^k = 2^{201} - 1", "wrong"),
        (r"\sum_{k=0}^{120} \binom{120}{k} = 2^{120} + 1", "wrong"),
        (r"\sum_{k=1}^{150} k^{30} = \sum_{k=2}^{150} k^{30}", "wrong"),
        (r"\prod_{k=1}^{90} k = 90! + 1", "wrong"),
        (r"\sum_{k=1}^{\infty} 2^{-k} = 1", "verified"),
    ],
)
def test_a_long_finite_sum_is_compared_exactly(verdict, text, expected):
    assert verdict(rf"\[ {text} \]") == expected


def test_a_factor_i_does_not_stand_in_for_orthogonality(verdict):
    text = r"\[ \|\mathbf u-\mathbf v\|^2+\|\mathbf v\|^2=\|(\mathbf u-\mathbf v)+\mathbf v\|^2 \]"
    assert verdict(text) == "conditional"
