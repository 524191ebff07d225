"""Recordings, and reading them from files."""
