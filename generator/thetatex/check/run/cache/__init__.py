"""The results of a section are kept with all that they were derived from, and used again only if none of it differs."""
