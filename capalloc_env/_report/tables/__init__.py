"""Tables, and the files that they are exported as."""
