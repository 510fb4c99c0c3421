"""The five papers: their tables and claims as data, the audit, and their derivations by name."""
