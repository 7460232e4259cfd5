"""Energies, eigenvectors, exceptional points, and where a spectrum is real."""
