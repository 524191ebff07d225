"""Finding a board, holding it, and learning which model it has."""
