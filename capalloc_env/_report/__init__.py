"""Statistics, figures and the report of a benchmark."""
