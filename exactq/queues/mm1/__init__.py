"""The M/M/1 queue: closed forms and the papers' series, on top of the birth–death engine."""

from exactq.queues.mm1.queue import MM1

__all__ = ["MM1"]
