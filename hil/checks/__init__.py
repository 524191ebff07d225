"""The limits and baselines that make a replay pass or fail."""
