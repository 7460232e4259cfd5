"""A program written against commit 03165cc. It uses the whole API, and runs in a copy of this folder."""

from pathlib import Path

import sympy as sp

import thetatex
from thetatex import Difference, Model, Pattern, Result, ThetatexError, Verdict, build, check_files, latex, metrics

assert isinstance(thetatex.__version__, str)
g, half = sp.Symbol("g"), sp.Rational(1, 2)
H = sp.Matrix([[sp.I * g, 1], [1, -sp.I * g]])
assert len(metrics(H, time_limit=60)) == 2

dimer = Model(H, time_limit=60)
assert dimer.parameters == (g,)
assert dimer.reality(2) == [sp.Interval(-1, 1)]
assert dimer.jordan(2, g=1) == sp.Matrix([[0, 1], [0, 0]])
right, left = dimer.right(2, g=half), dimer.left(2, g=half)
assert (left.H * right).expand() == sp.eye(2)
assert (dimer.dyson(2, g=half).H * dimer.dyson(2, g=half)).expand() == dimer.metric(2, g=half)
assert dimer.partner(2, g=half).is_hermitian
assert (dimer.charge(2, g=half) ** 2).expand() == sp.eye(2)
assert sp.expand(dimer.get("det(H(2)) + trace(H(2)^2)")) == 1 - g**2
assert dimer.show("H(2), g=0", format="csv") == "0,1\n1,0"
assert "charge(N)" in dimer.objects
assert Model("ssh").phases(2, x="t_1", y="gamma", xrange=[0, 2]).axes
Model("gain-loss").states(4, gamma=half).savefig("figure.pdf")
assert isinstance(Model().S(2, 1), Pattern)
assert Model(Path("models/defined.toml")).H(2, z=1 + 2j, w=0, J=1, gamma=0) == sp.Matrix(
    [[1 + 2 * sp.I, 1], [1, 1 - 2 * sp.I]]
)

own = Model("pt-dimer", objects="own.py")
assert own.power(2, x=1) == 4
assert own.get("det(A), x=3") == 8
assert latex(g**2 / 3 + 1, digits=2, symbols={"g": "gamma"}) == r"1+0.33\gamma^2"
assert "array" in latex(H, brackets="round", width="8cm", height="5cm")

assert not [r for r in check_files("project/chapters/*") if r.verdict is Verdict.WRONG]
results = check_files(
    "project/chapters/one.tex",
    model="project/model.toml",
    preambles=["project/macros.tex"],
    allow_outside=False,
    time_limit=30,
    ignore=["shape"],
    baseline=False,
    update_baseline=False,
    config=False,
    cache=False,
)
first = results[0]
assert isinstance(first, Result)
assert (first.line, first.end_line, first.verdict, first.code, first.link) == (1, 1, Verdict.WRONG, "equality", 1)
assert (first.subject, first.assumptions, first.cell, first.cell_line) == (None, (), None, None)
(difference,) = first.differences
assert isinstance(difference, Difference)
assert (difference.printed, difference.expected, difference.end_column, difference.cell) == ("2", "1", 33, None)
assert check_files("project/chapters/two.md", baseline="new.json", update_baseline=True)
assert Path("new.json").is_file()

assert build("manuscript/main.tex", model=None, engine="auto", objects="manuscript/own.py").is_file()
try:
    Model("absent.toml")
except ThetatexError as error:
    assert error.cause and error.line is None and error.column is None and error.file is None
else:
    raise AssertionError
