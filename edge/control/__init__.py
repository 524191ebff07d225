"""From scores to a label and an action, and the measures of control."""
