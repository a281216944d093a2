"""The three forms of the environment. They hold no rule of selling: they ask the market."""
