"""The shape of a JSON value."""


def keys(value, path=""):
    """The path of every key, as in ``cost.p50`` or ``boards[].name``."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}{key}"
            yield from keys(item, f"{path}{key}.")
    elif isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path[:-1]}[].")
