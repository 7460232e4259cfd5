"""Whatever `show` prints reads back as the same object."""

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from thetatex import Model

model = Model()


@st.composite
def calls(draw):
    N = draw(st.sampled_from([2, 4, 6, 8, 12]))
    name = draw(st.sampled_from(["H", "Theta", "M", "S", "L", "M_coded"]))
    arguments = [N, draw(st.integers(1, N))] if name in ("M", "S", "M_coded") else [N]
    value = draw(st.sampled_from(["", "lambda=0", "lambda=-2/3", "lambda=sqrt(2)/2"])) if name != "M_coded" else ""
    look = draw(st.sampled_from(["", "width=150pt", "width=250pt, height=2000pt", "brackets=round"]))
    return (f"{name}({', '.join(filter(None, [*map(str, arguments), value, extra]))})" for extra in ("", look))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(calls())
def test_matrices(check, call):
    bare, styled = call
    (result,) = check(f"% thetatex: {bare}\n\\[ {model.show(styled)} \\]", model="znojil2008").results
    assert (result.verdict, result.reason) == ("verified", "every entry agrees with the model")


def test_other_objects(check):
    lines = [rf"P_{n}^{{(\pm)}}={model.show(f'P({n})')}" for n in range(10)]
    lines += [rf"\det(E-H^{{({N})}})={model.show(f'charpoly({N})')}" for N in (2, 4, 10)]
    named = [
        "energies(2)",
        "energies(4)",
        "positivity(2)",
        "positivity(4)",
        "positivity(4, lambda=0)",
        "eigenvectors()",
    ]
    lines += map(model.show, [*named, "matching()", "matching_exact()", "H_infinite()", "metric_infinite()"])
    report = check("\n".join(rf"\[ {line} \]" for line in lines) + model.show("S_table(6)"), model="znojil2008")
    assert [result for result in report.results if result.verdict != "verified"] == []
    assert len(report.results) >= len(lines) + 6


def test_another_model(check, root):
    for example, N in (("gain-and-loss", 5), ("one-way-hopping", 4), ("many-parameters", 6)):
        path = root / "examples" / example / "model.toml"
        text = rf"\[ \Theta = {Model(path).show(f'Theta({N})')} \]"
        assert [r.verdict for r in check(text, model=str(path)).results] == ["verified"]
        assert [r.verdict for r in check(text.replace("alpha_2", "alpha_1", 1), model=str(path)).results] == ["wrong"]
