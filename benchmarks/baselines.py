"""The work that is timed in its own process: `python -m benchmarks.baselines JOB MODEL N`."""

import sys
import time

import sympy as sp

from thetatex.algebra.metrics.solver import Solutions
from thetatex.models.loading import load_model


def by_linsolve(H: sp.Matrix) -> sp.Matrix:
    """The paper's own method: a symmetric ansatz, and a general linear solver."""
    N = H.rows
    unknowns = {(i, k): sp.Symbol(f"x_{i}_{k}") for i in range(N) for k in range(i, N)}
    X = sp.Matrix(N, N, lambda i, k: unknowns[min(i, k), max(i, k)])
    residual = H.T * X - X * H
    # The first row comes last, so that it is what stays free.
    order = list(unknowns.values())[::-1]
    (solution,) = sp.linsolve([residual[i, k] for i in range(N) for k in range(i)], order)
    return X.xreplace(dict(zip(order, solution)))


def main(job: str, model: str, N: str) -> None:
    H = sp.Matrix(load_model(model).hamiltonian(int(N)))
    started = time.perf_counter()
    if job == "linsolve-printed":
        print(by_linsolve(H))
    else:
        (by_linsolve if job == "linsolve" else Solutions)(H)
        print(time.perf_counter() - started)


if __name__ == "__main__":
    main(*sys.argv[1:])
