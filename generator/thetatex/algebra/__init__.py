"""Exact mathematics of any Hamiltonian. No LaTeX and no I/O."""
