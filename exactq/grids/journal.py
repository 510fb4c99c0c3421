"""The finished rows of a grid, kept beside its output so that a stopped run can go on.

Each line is a checksum and one block as JSON. A line that a crash cut short is dropped, with all
that follows it. The file's name holds a digest of the request, so no other run can mistake it.
"""

from __future__ import annotations

import json
import os
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from exactq.core.errors import InputError
from exactq.grids.batches import Block
from exactq.output.files import NAME_KEPT, FilePath, check_replaceable, quoted_path, writing_to

_FORMAT = 1
_DIGEST_KEPT = 16  # hexadecimal digits, which tell any two requests apart
_SYNC_SECONDS = 5.0  # the most work that a power cut can lose


class Journal:
    def __init__(self, output: FilePath, request: str) -> None:
        check_replaceable(output)
        import hashlib  # only here, since it loads 4 MB that `check` has no use for

        digest = hashlib.sha256(request.encode(errors="backslashreplace")).hexdigest()
        target = Path(output)
        self.path = target.with_name(f"{target.name[:NAME_KEPT]}.{digest[:_DIGEST_KEPT]}.partial")
        self._output = output
        self._synced = time.monotonic()
        with writing_to(output):
            self._file = open(self.path, "a+b")  # noqa: SIM115 (until `close`)
        self._lock()

    def blocks(self) -> Iterator[Block]:
        """The blocks that are whole. Reading them all removes anything that follows them."""
        self._file.seek(0)
        end = 0
        for line in self._file:
            checksum, _, body = line.partition(b" ")
            if checksum != _checksum(body) or (record := json.loads(body))["format"] != _FORMAT:
                break
            end += len(line)
            yield Block(record["points"], record["text"], record["counts"], record["reasons"])
        self._file.seek(end)
        self._file.truncate()

    def append(self, block: Block) -> None:
        kept = {name: getattr(block, name) for name in ("points", "counts", "reasons", "text")}
        body = json.dumps({"format": _FORMAT, **kept}).encode() + b"\n"
        with writing_to(self._output):
            self._file.write(_checksum(body) + b" " + body)
            self._file.flush()
            if time.monotonic() > self._synced + _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def is_empty(self) -> bool:
        return os.fstat(self._file.fileno()).st_size == 0

    def close(self, *, keep: bool) -> None:
        with suppress(OSError):  # a full disk was reported when it was met
            self._file.close()
        if not keep:
            self.path.unlink(missing_ok=True)

    def _lock(self) -> None:
        """Keep a second run of the same request from adding the same rows."""
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                self._file.close()
                name = quoted_path(self._output)
                raise InputError(f"another run is already writing {name}") from None
            except OSError:
                pass  # a file system without locks


def _checksum(body: bytes) -> bytes:
    return b"%08x" % zlib.crc32(body)
