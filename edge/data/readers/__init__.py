"""One reader for each file format. Each gives sheets or takes."""
