"""Exact input, enclosures and the precision loop. Nothing here knows about queues."""
