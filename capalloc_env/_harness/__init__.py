"""Planning, running and storing a benchmark."""
