"""The model: a cabin, its demand, the sale rule and the demand draw. Imports nothing else of ours."""
