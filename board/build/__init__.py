"""From C sources to an image that a board runs."""
