"""What a user writes a model in: TOML files, their formulas, and Python files of objects."""
