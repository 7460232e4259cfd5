"""Exact algebra: expressions as polynomials, their factors and determinants, and the forms that are printed."""
