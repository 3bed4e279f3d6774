"""Standard output and error, which may be missing, full, closed or unable to encode Greek."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, TextIO

_PLAIN_FORMS = {"α": "alpha", "β": "beta", "θ": "theta", "ρ": "rho", "−": "-", "→": "->"}


class StandardOutputError(Exception):
    """Printing failed. This is not an OSError, so that handlers of file errors let it pass."""

    def __init__(self, cause: OSError) -> None:
        super().__init__(f"Cannot write to standard output: {cause.strerror or cause}.")
        self.is_closed_pipe = isinstance(cause, BrokenPipeError)


@contextmanager
def prepared_streams() -> Iterator[None]:
    """Make printing safe, flush it at the end, and raise StandardOutputError if it fails."""
    codecs.register_error("spelt out", _spelt_out)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # a program with no console
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelt out")
    with redirect_stdout(_WatchedOutput(sys.stdout)) as output:
        try:
            yield
        finally:
            output.flush()


def say(text: str) -> None:
    """Print a last line to standard error, if that can still be done."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


class _WatchedOutput:
    """Stands in for standard output, to tell its failures from those of other files."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._watching():
            return self._stream.write(text)

    def flush(self) -> None:
        with self._watching():
            self._stream.flush()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            _discard(self._stream)
            raise StandardOutputError(error) from error


def _discard(stream: TextIO) -> None:
    """Redirect a broken stream to the null device, so that Python's exit does not fail on it."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """CO₂ as CO2 and β as beta. A letter with no plain form is written as its code."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    plain = _PLAIN_FORMS.get(letter) or unicodedata.normalize("NFKC", letter)
    return plain.encode("ascii", "backslashreplace").decode(), error.start + 1
