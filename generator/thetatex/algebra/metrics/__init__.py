"""The solvers for H†Θ = ΘH, and what tells which solutions are positive."""
