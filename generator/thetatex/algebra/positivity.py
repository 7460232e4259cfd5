"""Which solutions are metrics: Sylvester's criterion, exactly."""

import sympy as sp

from thetatex.algebra.determinants import leading_minors
from thetatex.algebra.identity import sign
from thetatex.errors import InputError


def is_positive_definite(theta: sp.MatrixBase) -> bool:
    """An exact yes or no for a Hermitian matrix of numbers.

    >>> is_positive_definite(sp.Matrix([[1, sp.sqrt(2)], [sp.sqrt(2), 2]]))
    False
    """
    for minor in leading_minors(theta):
        found = sign(minor)
        if found is None:
            raise InputError(f"the sign of the minor {minor} could not be decided")
        if found <= 0:
            return False
    return True
