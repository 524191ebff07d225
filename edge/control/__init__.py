"""From scores to a decision that a hand can act on: rejection, rest gate, vote and speed."""
