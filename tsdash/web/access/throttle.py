"""Slowing the guessing of passwords."""

import threading
import time
from collections.abc import Callable

LONGEST_WAIT = 300
FORGET_AFTER = 3600


class Throttle:
    """After some free attempts for a key, each further one must wait twice as long as the last."""

    def __init__(self, free_attempts: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._free = free_attempts
        self._clock = clock
        self._attempts: dict[str, tuple[int, float]] = {}  # how many, and when the last was
        self._lock = threading.Lock()

    def attempt(self, key: str) -> float:
        """The seconds left to wait. At zero the attempt is counted at once, so parallel guesses gain nothing."""
        now = self._clock()
        with self._lock:
            self._attempts = {k: seen for k, seen in self._attempts.items() if now - seen[1] < FORGET_AFTER}
            count, last = self._attempts.get(key, (0, now))
            if count >= self._free and (wait := last + min(2 ** (count - self._free + 1), LONGEST_WAIT) - now) > 0:
                return float(wait)
            self._attempts[key] = (count + 1, now)
            return 0.0

    def refund(self, key: str) -> None:
        """The last attempt was no guess."""
        with self._lock:
            count, last = self._attempts.get(key, (1, 0.0))
            self._attempts[key] = (count - 1, last)

    def forget(self, key: str) -> None:
        with self._lock:
            self._attempts.pop(key, None)
