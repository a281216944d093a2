"""`fit`: levels from a history, and how far they can be trusted."""
