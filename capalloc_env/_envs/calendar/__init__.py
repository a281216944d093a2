"""The environment that sells calendars: its dealer, its observation, and its three forms."""
