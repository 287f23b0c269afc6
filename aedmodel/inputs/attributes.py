"""The columns that mean something to a plan: weights, people, what may move, opening hours."""

import re

import numpy as np

from aedmodel import notices
from aedmodel.errors import InputError
from aedmodel.inputs import headers, vocabulary
from aedmodel.inputs.numbers import number, quantities
from aedmodel.inputs.positions import Located
from aedmodel.inputs.table import Table, as_text, counted, each_distinct, fold, is_blank, quoted

HEAVIEST = 1e12
BODY_KILOGRAMS = (35, 150)


def _column(table: Table, field: str, listed: str) -> str | None:
    """The column that a field names, or else the one that is plainly called so."""
    asked = getattr(table.source, field)
    if asked is not None:
        return None if str(asked).lower() == "none" else table.find(asked, field)
    found = [name for name in table.columns if headers.is_called(name, listed)]
    found = [name for name in found if not table.blank(name).all() or field == "movable"]
    if len(found) > 1 and field != "opening_hours":
        raise InputError(
            f"{table.name}: any of {quoted(found)} may be meant. Set {table.source.key(field)} "
            "to one of them, or to none."
        )
    return min(found, key=lambda name: "opening" not in fold(name), default=None)


def _is_amount(text: str) -> bool:
    return bool(re.fullmatch(r"[-+<>≤ ]*\d[\d.,e+' \xa0]*", text.strip(), re.IGNORECASE))


def _is_numeric(table: Table, column: str) -> bool:
    values = table.cells[column].dropna().to_numpy()
    sample = [as_text(v) for v in values[:: max(1, len(values) // 200)] if not is_blank(v)]
    return 2 * sum(np.isfinite(number(text)) for text in sample) > len(sample)


def read_weights(located: Located) -> np.ndarray:
    table, source = located.table, located.table.source
    column = _column(table, "weight", vocabulary.WEIGHT)
    if source.weight is None and (column is None or not any(map(_is_amount, table.text(column)))):
        _point_out_counts(located)
        column = None
    if column is None:
        return np.ones(len(table))
    weight = quantities(table, column)
    once = f"To count every row once, set {source.setting('weight', 'none')}."
    if (bad := ~((weight >= 0) & (weight <= HEAVIEST))).any():
        raise InputError(
            f"{table.name}, column {column!r}, {table.rows(bad, column)}: a count or weight must "
            f"be a number from 0 to {HEAVIEST:g}. {once}"
        )
    if not weight.any():
        raise InputError(f"{table.name}: every count in {column!r} is 0, so there are no arrests.")
    if source.weight is None:
        is_bodily = BODY_KILOGRAMS[0] <= np.median(weight) <= BODY_KILOGRAMS[1]
        if is_bodily and headers.is_called(column, vocabulary.BODY_WEIGHT):
            raise InputError(
                f"{table.name}: {column!r} is typically {np.median(weight):g}, and may be the "
                f"patient's weight. Set {source.key('weight')} to {column} to weight the arrests "
                "by it, or to none."
            )
        notices.tell(
            f"{table.name}: each row counts as its {column!r}, {weight.sum():,.10g} in all. " + once
        )
    return weight


def _point_out_counts(located: Located) -> None:
    table = located.table
    for column in table.columns:
        perhaps = headers.is_called(column, vocabulary.PERHAPS_WEIGHT)
        perhaps = perhaps or headers.mentions(column, "count aantal anzahl cases 件数")
        if not perhaps or column in located.columns or not _is_numeric(table, column):
            continue
        if len(table) < 5 or table.cells[column].duplicated().any():  # else a row's number
            notices.warn(
                f"{table.name}: every row counts once. If {column!r} holds numbers of arrests, "
                f"set {table.source.setting('weight', column)}."
            )


def read_people(located: Located, asked: str | None) -> np.ndarray:
    """The count of each row, NaN where it is empty or suppressed."""
    table = located.table
    asked = asked or table.source.weight
    found = [name for name in table.columns if fold(name) == fold(str(asked))]
    if asked is not None and not found:
        raise InputError(
            f"{table.name} has no column {asked!r} (risk.column). "
            f"Its columns are {quoted(table.columns)}."
        )
    column = _people_column(located) if asked is None else asked if asked in found else found[0]
    count = quantities(table, column)
    if not (count > 0).any():
        raise InputError(
            f"{table.name}: {column!r} holds no number above 0, only such as "
            f"{quoted(np.unique(table.text(column))[:3])}. Set risk.column to the count of people."
        )
    return np.where(count >= 0, count, np.nan)


def _people_column(located: Located) -> str:
    table = located.table
    numeric = [
        name for name in table.columns if name not in located.columns and _is_numeric(table, name)
    ]
    people = headers.known(vocabulary.POPULATION)
    allowed = people | headers.known(vocabulary.TOTAL)
    clear = [
        n for n in numeric if people & set(headers.words(n)) and set(headers.words(n)) <= allowed
    ]
    # pop_65 is a part of the population, and pop2020 all of it.
    whole = [n for n in clear if all(len(digits) == 4 for digits in re.findall(r"\d+", n))]
    plausible = [
        name
        for name in numeric
        if not headers.mentions(name, vocabulary.IDENTIFIER)
        and not fold(name).endswith(("id", "code"))
        and headers.axis_of(name) is None
    ]
    found = whole or plausible
    if len(found) != 1:
        has = (
            f"Its numeric columns are {quoted(numeric)}"
            if numeric
            else (f"None of its columns is numeric: {quoted(table.columns)}")
        )
        raise InputError(f"{table.name}: set risk.column to the column that counts people. {has}.")
    notices.tell(
        f"{table.name}: people are counted by {found[0]!r}. To change that, set risk.column."
    )
    return found[0]


def read_movable(table: Table) -> np.ndarray | None:
    column = _column(table, "movable", vocabulary.MOVABLE)
    if column is None:
        return None

    def says(listed: str) -> np.ndarray:
        def matches(value: object) -> bool:
            return headers.plain(as_text(value)).strip().removesuffix(".0") in headers.known(listed)

        return each_distinct(table.cells[column], matches, bool)

    yes, blank = says(vocabulary.YES), table.blank(column)
    if (unclear := ~(yes | blank | says(vocabulary.NO))).any():
        raise InputError(
            f"{table.name}, column {column!r}, {table.rows(unclear, column)}: write yes or no "
            "(or true or false, 1 or 0)."
        )
    if blank.any():
        notices.warn(
            f"{table.name}: {column!r} is empty for {counted(blank.sum(), 'AED')}, which will not "
            f"be moved: {table.rows(blank)}."
        )
    return yes


def read_opening_hours(table: Table) -> np.ndarray | None:
    column = _column(table, "opening_hours", vocabulary.OPENING_HOURS)
    if column is None:
        return None
    if table.source.opening_hours is None and column != "opening_hours":
        notices.tell(f"{table.name}: opening hours are taken from {column!r}.")
    return np.where(table.blank(column), "", table.text(column))
