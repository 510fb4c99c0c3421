"""Formulas derived from a model's equations, step by step."""
