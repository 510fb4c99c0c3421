"""Typed objects for Python. Each method is one call of `evaluate`."""
