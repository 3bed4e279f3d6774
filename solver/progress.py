"""How long work says how far it has got, and how it is cancelled."""

from collections.abc import Callable

# Called with the share done (None if unknown) and what is being done. It cancels by raising.
Progress = Callable[[float | None, str], None]
# Called often by work that has nothing to report: a token's `check`, which cancels by raising.
Check = Callable[[], None]


class Cancelled(Exception):
    """Raised inside work that is no longer wanted."""


def silently(share: float | None, doing: str) -> None:
    """The `Progress` for work that nobody watches."""


def never_cancelled() -> None:
    """The `Check` for work that runs to its end."""


class ProgressToken:
    """Links a piece of work to whoever waits for it. Any thread may read it or cancel.

    The work calls the token as its `Progress`, and that call raises `Cancelled` once it is.

    Attributes:
        share: The share done, from 0 to 1, or None if it is unknown.
        doing: The stage that the work is at, in a few words.
        hold_up: Why the work is at a standstill, or "" if it is not.
    """

    def __init__(
        self, listener: Progress = silently, cancel_when: Callable[[], bool] = lambda: False
    ) -> None:
        """Make a token.

        Args:
            listener: Hears each report, on the thread that makes it.
            cancel_when: Once this is true, the work is cancelled as it would be by `cancel`.
        """
        self.share: float | None = None
        self.doing = ""
        self.hold_up = ""
        self._listener = listener
        self._cancel_when = cancel_when
        self._was_cancelled = False

    def __call__(self, share: float | None, doing: str) -> None:
        self.check()
        self.share, self.doing = share, doing
        self._listener(share, doing)

    def tick(self) -> None:
        """Repeat the last report, so that the listener hears from work that is waiting."""
        self(self.share, self.doing)

    def check(self) -> None:
        """Raise `Cancelled` if the work is. It reports nothing, so helper threads may call it."""
        if self.is_cancelled():
            raise Cancelled

    def is_cancelled(self) -> bool:
        return self._was_cancelled or self._cancel_when()

    def cancel(self) -> None:
        self._was_cancelled = True
