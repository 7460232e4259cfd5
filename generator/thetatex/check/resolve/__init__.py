"""Work out what the letters of a formula mean, with one file for each notation."""
