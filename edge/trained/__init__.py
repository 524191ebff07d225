"""What a model remembers of its training: the report, the statistics and the unit."""
