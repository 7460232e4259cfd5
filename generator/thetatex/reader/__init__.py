"""LaTeX source to formulas that keep their file, line and column."""
