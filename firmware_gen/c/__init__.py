"""The generated C: the parts of a model and the glue that joins them."""
