"""What a lesson is, how its flights are played, and how they are scored."""
