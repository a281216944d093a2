"""Reading a history of demand or sales, in whatever form the user has it."""
