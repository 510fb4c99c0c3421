"""Numerical methods with proved error bounds. Nothing here knows about queues."""
