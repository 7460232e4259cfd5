import numpy as np
import sympy as sp
from matplotlib.figure import Figure

x = sp.Symbol("x")
A = sp.Matrix([[x, 1], [1, x]])
vector = np.array([1.5, 2.0])
runs = [["size", "gap"], [4, 0.25], [8, 0.125]]
columns = {"name": ["a_1", "b%"], "value": [1, sp.Rational(1, 3)]}
curve = Figure()
curve.subplots().plot([0, 1], [1, 0])


def power(n, scale=1):
    return sp.expand(scale * (1 + x) ** n)
