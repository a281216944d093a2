"""The classroom game. `game` holds the rules, `school` and `store` keep games, and `web` serves `pages/`."""
