"""The one evaluator, from a tree to its value. Model files, calls and the checker all use it."""
