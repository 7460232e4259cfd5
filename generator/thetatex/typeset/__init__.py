"""Objects to LaTeX, figures and other formats."""
