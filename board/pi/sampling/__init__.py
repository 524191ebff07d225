"""A rig's samples: taking, counting, judging and saving them."""
