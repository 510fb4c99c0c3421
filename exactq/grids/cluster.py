"""Workers on this machine or on a Dask cluster, as `--jobs` and `--scheduler` choose."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from exactq.core.errors import InputError, PrecisionError, quoted
from exactq.grids.workers import OnExecutor, Workers, choose_workers

_CONNECT_SECONDS = 10
_LEAST_WORKERS = 4  # to plan for, since more may join


def open_workers(jobs: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    if scheduler is None:
        return nullcontext(choose_workers(jobs))
    if jobs > 1:
        raise InputError("give --jobs or --scheduler, not both")
    return _dask_workers(scheduler)


@contextmanager
def _dask_workers(address: str) -> Iterator[Workers]:
    """The workers of the scheduler at `address`. Each needs this version of exactq."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'exactq[dask]'") from None

    silenced = logging.root.manager.disable
    logging.disable()  # Dask logs tracebacks for failures that are reported here in one line
    try:
        with _connect(distributed, address) as client:
            threads = sum(client.nthreads().values())
            yield OnExecutor(client.get_executor(pure=False), max(threads, _LEAST_WORKERS))
    except (distributed.KilledWorker, distributed.comm.core.CommClosedError) as error:
        lost = PrecisionError("the cluster's workers stopped before the work was complete")
        lost.__notes__ = getattr(error, "__notes__", [])
        raise lost from None
    finally:
        logging.disable(silenced)


def _connect(distributed: Any, address: str) -> Any:
    # Given no address, the client would start a cluster of its own.
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        # A client that is given a malformed address keeps the program from ending.
        distributed.comm.get_address_host_port(address)
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, ImportError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None
