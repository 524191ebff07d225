"""Classifiers: fitting, quantising and their integer references."""
