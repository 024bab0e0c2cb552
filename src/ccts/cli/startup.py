"""A quick start for `ccts solve`, whose imports take longer than a small case does."""

import contextlib
import gc
import importlib
import importlib.util
import os
import sys
import threading
from collections.abc import Iterator

from ccts.execution.forking import may_fork
from ccts.execution.worker import ONE_THREAD, Worker, spare_worker

_UNUSED_IN_NUMPY = ("f2py", "testing")


@contextlib.contextmanager
def solver_process(solver: str | None) -> Iterator[None]:
    """Have a worker ready for the solve: a copy of this process if that is safe, else a new one."""
    if "numpy" in sys.modules or not may_fork():  # Then the process may be a caller's, too.
        worker = Worker()
    else:
        os.environ.update(ONE_THREAD | os.environ)
        _import_solving()
        worker = Worker.forked(lambda: _prepare(solver)) if may_fork() else Worker()
    with spare_worker(worker):
        yield


@contextlib.contextmanager
def importing_meanwhile(module: str) -> Iterator[None]:
    """For while this process only waits for its worker."""
    thread = threading.Thread(target=importlib.import_module, args=(module,))
    thread.start()
    try:
        yield
    finally:
        thread.join()


def _import_solving() -> None:
    gc.disable()  # Imports make many objects and little garbage.
    try:
        _defer_unused_numpy()
        importlib.import_module("ccts.methods.solve")
    finally:
        gc.freeze()  # Nor need they be searched later, or at exit.
        gc.enable()


def _defer_unused_numpy() -> None:
    """SciPy copies every name in NumPy, which would load these. Now they load when first used."""
    numpy = importlib.import_module("numpy")
    for name in _UNUSED_IN_NUMPY:
        spec = importlib.util.find_spec(f"numpy.{name}")
        if spec is not None and spec.loader is not None and spec.name not in sys.modules:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)


def _prepare(solver: str | None) -> None:
    """What the worker can do while its parent reads the case."""
    from ccts.errors import InputError
    from ccts.model.backend import open_model
    from ccts.results.versions import versions

    if solver in (None, "highs"):
        with contextlib.suppress(InputError):  # The solve will say so.
            open_model("highs")
    versions()
