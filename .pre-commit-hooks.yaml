- id: thetatex
  name: thetatex check
  description: Check the formulas of LaTeX files against computation.
  entry: thetatex check
  language: python
  files: \.(tex|ltx)$
  require_serial: true  # thetatex uses all cores itself
