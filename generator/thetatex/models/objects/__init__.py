"""The objects that every model has, and the shapes that they take."""
