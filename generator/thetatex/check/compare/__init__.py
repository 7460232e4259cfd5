"""Decide whether two values are equal, exactly or to the digits printed."""
