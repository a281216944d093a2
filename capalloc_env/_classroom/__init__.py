"""The classroom game. The `server` changes the `records` of a `game`, and sends `views` to the `pages`."""
