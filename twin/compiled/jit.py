"""How kernel functions are compiled and cached."""

import hashlib
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it can do without reference counting, which would double its time.
_njit: Any = partial(cast(Any, numba.njit), nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)


wide: Any = np.int64
"""For an index that is passed as an argument. numba would compile the callee anew for each width."""


def constant(value: int) -> Any:
    """For a constant that is passed as an argument. numba would compile the callee anew for each plain one."""
    return np.bool_(value) if isinstance(value, bool) else np.int64(value)


def inlined(function: Function) -> Function:
    """For a function that only the kernel calls. Passing the tables to it would cost more than most of them do."""
    return _njit(no_cpython_wrapper=True, forceinline=True)(function)


def shared(function: Function) -> Function:
    """For a long loop that only the kernel calls, from several places. Inlining it would only slow the compiler."""
    return _njit(no_cpython_wrapper=True)(function)


def entry_point(function: Function) -> Function:
    """For a function that Python calls. It is kept on disk, together with all that it calls."""
    folder = _cache_folder(_kernel_of(Path(function.__code__.co_filename)))
    settings: Any = numba.config
    before, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
    try:
        dispatcher = _njit()(function)
        if folder is not None and not settings.DISABLE_JIT:
            # What cache=True does, but with our class.
            dispatcher._cache = _ForgivingCache(function)  # type: ignore[no-untyped-call]
        return dispatcher
    finally:
        settings.CACHE_DIR = before


def _kernel_of(source: Path) -> Path:
    return next((folder for folder in source.parents[:2] if folder.name == "kernel"), source.parent)


class _ForgivingCache(FunctionCache):
    """A cache only saves time. One that a crash or a full disk has damaged must never stop a command."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


@cache
def _cache_folder(package: Path) -> Path | None:
    """Outside the install, which may be read-only. Named after the sources, as numba misses an edit to a callee."""
    sources = sorted({*package.rglob("*.py"), *Path(__file__).parent.glob("*.py")})
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    user = os.getuid() if hasattr(os, "getuid") else 0
    caches = [os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")]
    homes = [
        Path(home, "mouldtwin") for home in (*caches, os.path.expanduser("~/.cache")) if home and os.path.isabs(home)
    ]
    for home in [*homes, Path(tempfile.gettempdir(), f"mouldtwin-{user}")]:
        try:
            home.mkdir(0o700, parents=True, exist_ok=True)
            if home.stat().st_uid == user:  # a cache holds code, so it must be our own
                (home / digest).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=home / digest).close()
                return home / digest
        except OSError:
            continue
    return None


class _Announcer(event.Listener):
    def __init__(self, part: str) -> None:
        self.part = part
        self.began: float | None = None
        self.seconds = 0.0

    def on_start(self, _: event.Event) -> None:
        if self.began is None:
            self.began = time.monotonic()
            print(
                f"Compiling {self.part}. This is needed once, and takes up to a minute.",
                file=sys.stderr,
            )

    def on_end(self, _: event.Event) -> None:
        self.seconds = time.monotonic() - (self.began or 0.0)


@contextmanager
def announcing_compilation(part: str) -> Iterator[_Announcer]:
    """Tell the user if the block has to compile, and which `part`. Afterwards, `seconds` is how long that took."""
    announcer = _Announcer(part)
    with event.install_listener("numba:compile", announcer):
        yield announcer
