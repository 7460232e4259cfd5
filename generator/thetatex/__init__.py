"""Generate the matrices of a LaTeX manuscript from a model, or check the printed ones."""

__version__ = "0.1.0"
