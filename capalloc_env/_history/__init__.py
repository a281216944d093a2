"""Protection levels from a history of demand or sales."""
