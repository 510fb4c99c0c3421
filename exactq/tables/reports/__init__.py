"""A report in each of its formats for people."""
