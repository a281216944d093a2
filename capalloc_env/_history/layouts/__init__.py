"""From the rows of each layout to a row for each season."""
