"""Writing a program to a real board, and checking that it runs."""
