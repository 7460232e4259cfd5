"""Formulas to verdicts, reports and fixes."""
