"""Connect to a Dask cluster, and make sure that it would run the same code as this machine."""

from collections.abc import Callable
from typing import Any

from ..errors import InputError, listed

_CONNECT_SECONDS = 5


def connect(scheduler: str | None) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler: Dask is not installed; install this package's 'cluster' extra") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"scheduler: no Dask scheduler answers at {scheduler} ({error}). "
            "Start one, or set scheduler to null in params.yaml to use this machine"
        ) from None
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        require_same_code(client)
    except TimeoutError:
        client.close()
        raise InputError(f"scheduler: the Dask scheduler at {scheduler} has no workers") from None
    except InputError:
        client.close()
        raise
    return client


def require_same_code(client: Any) -> None:
    """The scheduler unpickles every task, so it needs the package as much as the workers do."""
    probe = _probe()
    try:
        found = {f"the Dask scheduler at {client.scheduler.address}": client.run_on_scheduler(probe)}
        answers = client.run(probe, on_error="ignore")  # a worker that has just died runs nothing
    except Exception as error:
        raise InputError(
            f"scheduler: the Dask cluster cannot run a task from this Python ({error})"
        ) from None
    found |= {f"the worker at {address}": digest for address, digest in answers.items()}
    ours, advice = probe(), "Install the same version as here, and restart"
    if lacking := [place for place, digest in found.items() if digest is None]:
        raise InputError(f"scheduler: prostate-decisions is not installed for {listed(lacking, 4)}. {advice}")
    if other := [place for place, digest in found.items() if digest != ours]:
        raise InputError(
            f"scheduler: another version of prostate-decisions runs on {listed(other, 4)}. {advice}"
        )


def _probe() -> Callable[[], str | None]:
    def digest() -> str | None:  # a nested function is sent whole, so it runs where the package is missing
        import hashlib
        import importlib
        import pathlib

        try:
            package: Any = importlib.import_module("prostate_decisions")
        except ImportError:
            return None
        # Kept on the module, as a running worker goes on with the code that it loaded, whatever is installed later.
        if "_code_digest" not in vars(package):
            folder = pathlib.Path(package.__file__).parent
            parts = ("calibration", "engine", "methods", "models")
            files = [path for part in parts for path in sorted(folder.glob(f"{part}/**/*.py"), key=str)]
            code = b"".join(path.read_bytes() for path in files).replace(b"\r\n", b"\n")
            package._code_digest = hashlib.sha256(code).hexdigest()
        return str(package._code_digest)

    return digest
