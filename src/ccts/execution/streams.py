"""Standard output and error that may be closed or full, without stopping the work."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from typing import Any


def point_at_null(descriptor: int) -> None:
    null = os.open(os.devnull, os.O_RDWR)
    if null == descriptor:
        os.set_inheritable(null, True)
    else:
        os.dup2(null, descriptor)
        os.close(null)


def fill_closed_descriptors() -> None:
    """Or the next file or pipe opened would take a closed one's number, and be printed into."""
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            point_at_null(descriptor)


@contextlib.contextmanager
def guarded_streams() -> Iterator[list[OSError]]:
    """Inside, printing never raises. Yields the failures of standard output, as they come."""
    fill_closed_descriptors()
    failures: list[OSError] = []
    with _usable(sys.stdout) as stdout, _usable(sys.stderr) as stderr:
        out: Any = _Guarded(stdout, failures)
        err: Any = _Guarded(stderr, [])
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            try:
                yield failures
            finally:
                out.flush()
                err.flush()


def _usable(stream: Any) -> contextlib.AbstractContextManager[Any]:
    if stream is None:
        return open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123
    if isinstance(getattr(stream, "buffer", None), io.FileIO):
        # Unbuffered, as with `python -u`: it would drop the rest of a short write in silence.
        return open(stream.fileno(), "w", 1, stream.encoding, stream.errors, closefd=False)
    return contextlib.nullcontext(stream)


class _Guarded:
    """A stream that records a failure to write, and discards what follows."""

    def __init__(self, stream: Any, failures: list[OSError]) -> None:
        self._stream, self._failures = stream, failures

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def buffer(self) -> "_Guarded":
        return _Guarded(self._stream.buffer, self._failures)

    def write(self, data: str | bytes) -> int:
        with self._recording():
            self._stream.write(data)
        return len(data)

    def flush(self) -> None:
        with self._recording():
            self._stream.flush()

    @contextlib.contextmanager
    def _recording(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._failures.append(error)
            # What is still buffered would fail again as Python exits, and change the exit code.
            with contextlib.suppress(OSError):
                point_at_null(self._stream.fileno())
