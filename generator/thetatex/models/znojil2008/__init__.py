"""The model of M. Znojil, arXiv:0806.4295: a chain with one asymmetric bond in the middle."""
