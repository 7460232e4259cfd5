"""What a model is, the catalogue of its objects, and the models that ship."""

DEFAULT_MODEL = "znojil2008"
