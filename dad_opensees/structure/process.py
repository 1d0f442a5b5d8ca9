"""OpenSees in a child process. It holds one model a process, and ends the process on some errors."""

import ctypes
import os
import pickle
import signal
import stat
import subprocess
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, NoReturn

from dad_inputs.errors import AnalysisError, InputError
from dad_opensees.structure.building import Building

LOG, JOB = "opensees.log", "job.pickle"
# Not multiprocessing, which would run the caller's own script again.
START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import _serve; _serve(sys.argv[1])"


@contextmanager
def running(job: str, building: Building, *arguments: Any) -> Iterator[Iterator[Any]]:
    """Start a generator of `engine.jobs`, and give what it yields. Leaving the block ends its process."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="dad-", ignore_cleanup_errors=True)))
        (folder / JOB).write_bytes(pickle.dumps((job, building, arguments)))
        log = stack.enter_context((folder / LOG).open("ab"))
        pipe = stack.enter_context(_forked(building, folder, log) if building.live else _spawned(folder, log))
        yield _messages(pipe, building.name, folder)


def last_words(folder: Path) -> str:
    """The end of what OpenSees and the script have printed, on one line."""
    with (folder / LOG).open("rb") as log:
        log.seek(max(0, log.seek(0, os.SEEK_END) - 1000))
        lines = [" ".join(line.split()) for line in log.read().decode(errors="replace").splitlines()]
    return " / ".join([line for line in lines if line and "Process 0 Terminating" not in line][-3:])


def _messages(pipe: IO[bytes], name: str, folder: Path) -> Iterator[Any]:
    built = False
    while True:
        try:
            kind, content = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            words = last_words(folder)
            said = f'Its last words: "{words}".' if words else "It may have crashed or run out of memory."
            if built:
                raise AnalysisError(f"{name}: OpenSees stopped during the analysis. {said}") from None
            raise InputError(
                f"{name}: OpenSees stopped while the model was built. {said} Run the script alone to find where."
            ) from None
        match kind:
            case "built":
                built = True
            case "item":
                yield content
            case "error":
                raise content
            case "end":
                return


@contextmanager
def _spawned(folder: Path, log: IO[bytes]) -> Iterator[IO[bytes]]:
    paths = [str(Path(path).resolve()) for path in sys.path]
    settings = {"MPLBACKEND": "Agg", "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
    with subprocess.Popen(
        [sys.executable, "-c", START, str(folder), *paths],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=log,
        env=os.environ | settings,
    ) as child:
        try:
            assert child.stdout
            yield child.stdout
        finally:
            child.kill()


@contextmanager
def _forked(building: Building, folder: Path, log: IO[bytes]) -> Iterator[IO[bytes]]:
    """A copy of this process has a copy of its model, to change at will."""
    if building.live and building.live[0] != os.getpid():
        raise InputError("a live model exists only in its own process. Use one worker, or save it as a script.")
    reader, writer = os.pipe()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about a notebook's threads
        child = os.fork()
    if not child:
        try:
            os.dup2(writer, 1)
            os.dup2(log.fileno(), 2)
            # The copy must not write to the user's recorder files. Sockets stay: OpenSees' MPI has one.
            nowhere = os.open(os.devnull, os.O_RDWR)
            for descriptor in {int(entry.name) for entry in Path("/dev/fd").iterdir()} - {1, 2}:
                with suppress(OSError):
                    if not stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                        os.dup2(nowhere, descriptor)
            _serve(str(folder))
        finally:
            os._exit(1)
    os.close(writer)
    try:
        with os.fdopen(reader, "rb") as pipe:
            yield pipe
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _serve(folder: str) -> NoReturn:
    """The child's whole life. Messages take over standard output, and all that is printed goes to the log."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)

    def send(kind: str, content: Any = None) -> None:
        pickle.dump((kind, content), pipe, protocol=pickle.HIGHEST_PROTOCOL)
        pipe.flush()

    try:
        _die_with_parent()
        job, building, arguments = pickle.loads(Path(folder, JOB).read_bytes())
        jobs = import_module("dad_opensees.structure.engine.jobs")
        linearity = jobs.build(building, Path(folder))
        send("built")
        for item in getattr(jobs, job)(jobs.read(building, linearity, Path(folder)), *arguments):
            send("item", item)
        send("end")
    except (InputError, AnalysisError) as error:
        send("error", error)
    except Exception as error:
        failure = AnalysisError(f'OpenSees failed: {error!r}. Its last words: "{last_words(Path(folder))}".')
        failure.add_note(traceback.format_exc())
        send("error", failure)
    finally:
        os._exit(0)


def _die_with_parent() -> None:
    """Linux ends this process with its parent. Elsewhere it ends when its next message finds no reader."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
