"""The ways to run a model on live samples. All give the same decisions."""
