"""An executor on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from wdmplan.model import InputError, WdmplanError, note

CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """The scheduler itself hands the scenarios of a lost worker to another."""
    if not isinstance(address, str) or not address.strip():
        raise InputError("--cluster needs the address of a scheduler, such as tcp://HOST:8786")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask: pip install 'wdmplan[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--cluster: {address} is no scheduler's address: {error}") from None
    except (OSError, RuntimeError) as error:
        raise WdmplanError(f"--cluster: no scheduler answers at {address}: {error}") from None
    try:
        if not client.nthreads():
            note("the cluster has no workers yet; waiting for one")
        # Pure calls that look equal would be merged.
        yield client.get_executor(pure=False)
    finally:
        client.close()
