"""What the rows of a sheet mean: settings, a header, and cells that each answer a question."""
