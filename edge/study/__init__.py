"""Fair comparisons of pipelines: protocols, tuning, statistics and the report."""
