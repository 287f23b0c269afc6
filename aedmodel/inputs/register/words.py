"""The words of registers, from the files in `languages/`, and finding them in a text."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from importlib.resources import files
from itertools import accumulate, islice
from typing import Any, NamedTuple

from aedmodel.inputs.notation import headers, vocabulary

PIECES_IN_A_PHRASE = 10

_PARTS_OF_A_TIME = ("clock", "am", "pm")
_UNSPACED = "\u3040-\u9fff\uac00-\ud7af"
LETTER = rf"[^\W\d_{_UNSPACED}]"
"""A letter of a script that has spaces between its words."""
_PIECE = re.compile(rf"{LETTER}+|\d+|\S")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")

Book = Mapping[str, str]
"""What each phrase means: the name of its list, or a weekday's number from "0"."""


class Language(NamedTuple):
    hours: Book
    lists: Mapping[str, list[str]]
    """The same phrases by their list, with those that only stand in a time."""


def listed(text: str) -> list[str]:
    return [headers.plain(phrase).strip() for phrase in text.split(",") if phrase.strip()]


def read_toml(*path: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(*path).read_text(encoding="utf-8"))


@cache
def _files() -> dict[str, dict[str, Any]]:
    names = sorted(file.name for file in files(__package__).joinpath("languages").iterdir())
    return {name: read_toml("languages", name) for name in names if name.endswith(".toml")}


@cache
def languages() -> dict[str, Language]:
    """Hours are read in one language at a time: "ma" is Monday in Dutch, and Tuesday in French."""
    found = {}
    for name, own in _files().items():
        lists: dict[str, list[str]] = {}
        for file in (_files()["common.toml"], own):
            for meaning, text in (*enumerate(file["days"]), *file["hours"].items()):
                lists.setdefault(str(meaning), []).extend(listed(text))
        book = {
            " ".join(_PIECE.findall(phrase)): meaning
            for meaning, phrases in lists.items()
            for phrase in phrases
            if meaning not in _PARTS_OF_A_TIME
        }
        found[name] = Language(book, lists)
    return found


@cache
def book_of(section: str) -> Book:
    """The `columns` or `values` of all languages. A phrase may also be written as one word."""
    lists = [item for file in _files().values() for item in file.get(section, {}).items()]
    if section == "values":
        for meaning, text in (("yes", vocabulary.YES), ("no", vocabulary.NO)):
            lists.append((meaning, ",".join(text.split())))
    return {
        spelling: meaning
        for meaning, text in lists
        for phrase in listed(text)
        for spelling in (bare(phrase), bare(phrase).replace(" ", ""))
    }


@lru_cache(maxsize=2**14)
def bare(text: str) -> str:
    """The words and numbers of a text, with one space between. A lone sign, such as ×, stays."""
    pieces = _PIECE.findall(headers.plain(text))
    return " ".join([piece for piece in pieces if piece.isalnum()] or pieces)


def bare_name(name: str) -> str:
    return bare(_HUMP.sub(" ", name))


def phrase_at(text: str, start: int, book: Book) -> tuple[str | None, int]:
    """What the longest phrase from `start` means, and its end. None for an unknown word."""
    phrases = _phrases_from(text, start)
    for phrase, end in reversed(phrases):
        if meaning := book.get(phrase):
            return meaning, end
    return None, phrases[0][1]


@lru_cache(maxsize=256)
def _phrases_from(text: str, start: int) -> list[tuple[str, int]]:
    """Ever longer, with their ends. Every language asks for the same ones."""
    pieces = list(islice(_PIECE.finditer(text, start), PIECES_IN_A_PHRASE))
    phrases = accumulate((piece[0] for piece in pieces), "{} {}".format)
    return list(zip(phrases, (piece.end() for piece in pieces), strict=True))


def meanings(text: str, book: Book) -> list[str | None]:
    """What the phrases of a bare text mean, in order."""
    found, position = [], 0
    while position < len(text):
        meaning, position = phrase_at(text, position, book)
        found.append(meaning)
    return found


def any_of(phrases: Iterable[str]) -> str:
    """A pattern for these phrases, where no letter follows."""
    choices = "|".join(map(re.escape, sorted(phrases, key=len, reverse=True))) or "(?!)"
    return f"(?:{choices})(?!{LETTER})"
