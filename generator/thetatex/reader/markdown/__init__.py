"""Markdown, Quarto and notebooks, as the tokens that the same text would give in LaTeX. Each keeps its place."""

MARKDOWN = (".md", ".markdown", ".qmd", ".rmd")
NOTEBOOK = ".ipynb"
