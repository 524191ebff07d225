"""A study's results as HTML, CSV and JSON."""
