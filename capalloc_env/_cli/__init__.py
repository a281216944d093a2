"""The `capalloc` command: one module for each sub-command."""
