"""A reference oracle for queueing theory."""
