import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from thetatex.algebra.polynomials.forms import polished

g, w = sp.symbols("g w", real=True)
ATOMS = st.sampled_from(
    [g, w, sp.I, sp.S(-2), sp.S(3), sp.exp(g), sp.exp(-2 * g), sp.cos(w) ** 2, sp.cosh(2 * g), g * w, g**2]
)
FORMULAS = st.recursive(
    ATOMS,
    lambda parts: st.one_of(
        st.lists(parts, min_size=2, max_size=3).map(lambda terms: sp.Add(*terms)),
        st.lists(parts, min_size=2, max_size=3).map(lambda factors: sp.Mul(*factors)),
        parts.map(lambda part: sp.sqrt(sp.expand(part**2) + 1)),
        parts.map(lambda part: 1 / (part + 7)),
    ),
    max_leaves=6,
)


@given(FORMULAS, st.booleans())
def test_polishing_keeps_the_value(formula, regroups):
    for point in ({g: 0.37, w: -1.3}, {g: -0.81, w: 0.45}):
        assert abs(complex((polished(formula, regroups) - formula).evalf(30, subs=point))) < 1e-9
