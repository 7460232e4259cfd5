"""Numbers whose printed digits are right: ball arithmetic, numerical levels, integrals and limits."""
