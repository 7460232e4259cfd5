- id: thetatex
  name: thetatex check
  description: Check the formulas of LaTeX files against computation.
  entry: thetatex check
  language: python
  files: \.(tex|ltx)$
  require_serial: true  # thetatex uses all cores itself
- id: thetatex-markdown
  name: thetatex check (Markdown)
  description: Check the formulas of Markdown, Quarto and Jupyter files against computation.
  entry: thetatex check
  language: python
  files: (?i)\.(md|markdown|qmd|rmd|ipynb)$
  require_serial: true
