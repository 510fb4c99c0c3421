"""Writing tables and files: atomically, and with text that stays text."""
