"""The models: for each quantity, the methods that can compute it."""
