"""Queues with general service or Erlang arrivals."""
