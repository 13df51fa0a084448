"""Errors and warnings that are meant for users, and the places that they point to."""

import errno
import logging
import warnings
from collections.abc import Iterable
from typing import NamedTuple

LOGGER = "oaru_cli"


class Place(NamedTuple):
    """A file and a line in it. Line 0 stands for the whole file."""

    source: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.source}:{self.line}" if self.line else self.source


class OaruError(Exception):
    """Bad input or usage. The message gives the place, the cause and what to do."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class NoPlanError(OaruError):
    """No plan was found. `is_proven` says that there is none."""

    def __init__(
        self, message: str, place: Place | None = None, is_proven: bool = False, met_a_limit: bool = False
    ) -> None:
        super().__init__(message, place)
        self.is_proven = is_proven
        self.met_a_limit = met_a_limit


class OaruWarning(UserWarning):
    """Input that was skipped, renamed or approximated."""

    def __init__(self, message: str = "", place: Place | None = None) -> None:
        super().__init__(f"{place}: {message}" if place else message)
        self.message = message
        self.place = place


def warn(message: str, place: Place | None = None) -> None:
    warnings.warn(OaruWarning(message, place), stacklevel=2)


def inform(message: str, place: Place) -> None:
    """Say how some input was understood. It is no warning, so a program sees it only if it logs."""
    logging.getLogger(LOGGER).info("%s: %s", place, message)


def cause_of(error: OSError) -> str:
    cause = error.strerror or str(error)
    return "it is closed" if error.errno == errno.EBADF else cause[:1].lower() + cause[1:]


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or some of them."""
    import difflib

    choices = sorted(known)
    nearest = difflib.get_close_matches(word, choices, n=1, cutoff=0.5)
    if nearest:
        return f"did you mean '{nearest[0]}'?"
    return f"expected one of: {listing(choices, 20)}" if choices else "no other is declared"


def listing(items: Iterable[str], most: int = 5) -> str:
    names = list(items)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def excerpt(found: object, most: int = 60) -> str:
    text = " ".join(str(found)[: most * 10].split())
    return text if len(text) <= most else text[: most - 3] + "..."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
