"""Calls such as `Theta(4, g=1/2)`, and expressions of them, from their text to their objects."""
