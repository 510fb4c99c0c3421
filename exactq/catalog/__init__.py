"""Names to models and quantities: the one door behind `evaluate`, the commands and tables."""
