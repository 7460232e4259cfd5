"""Find a model: a built-in one by its name, a model file, or a SymPy matrix."""

from pathlib import Path

import sympy as sp

from thetatex import limits
from thetatex.errors import InputError
from thetatex.models import DEFAULT_MODEL, SHIPPED, model_file, shipped
from thetatex.models.model import Model, OneMatrix


def load_model(name: str, folder: Path = Path(), seconds: float = limits.SOLVE_SECONDS) -> Model:
    """`seconds` is the time allowed for one object."""
    model: Model
    # The imports are late, so that a command loads only the kind of model that it uses.
    if name == DEFAULT_MODEL:
        from thetatex.models.znojil2008.hamiltonians import Znojil2008

        model = Znojil2008()
    elif (path := model_file(name, folder)).exists():
        from thetatex.models.files.toml_format import read_model

        model = read_model(path, name if path.parent == SHIPPED else "")
    else:
        built_in = ", ".join([DEFAULT_MODEL, *shipped()])
        raise InputError(f"there is no model file {folder / name}, and the built-in models are {built_in}")
    model.seconds = seconds
    return model


def model_of_matrix(H: sp.MatrixBase, seconds: float = limits.SOLVE_SECONDS) -> Model:
    """Every symbol is taken as a real parameter, and every float as the decimal that it prints as."""
    if not (H.is_square and H.rows):
        raise InputError(f"H must be a square matrix, and is {H.rows}×{H.cols}")
    if H.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise InputError("H has an entry that is not finite")
    symbols = sorted(H.free_symbols, key=str)
    if len({symbol.name for symbol in symbols}) < len(symbols) or any(s.is_real is False for s in symbols):
        raise InputError("the symbols of H must be real, and have different names")
    real = {symbol: sp.Symbol(symbol.name, real=True) for symbol in symbols}
    entries = H.xreplace(real | {number: sp.Rational(str(number)) for number in H.atoms(sp.Float)}).todok()
    ranges = {
        real[s]: (sp.S.Zero if s.is_nonnegative else -sp.S.One, sp.S.Zero if s.is_nonpositive else sp.S.One)
        for s in symbols
    }
    model = Model("matrix", ranges, H.rows, OneMatrix(entries))
    model.seconds = seconds
    return model
