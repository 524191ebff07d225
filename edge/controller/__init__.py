"""Everything after the model: the supervisor, the lesson, the button, the hand and their events."""
