"""Telling the user what was made of a register: its columns, and which AEDs count."""

from collections import Counter, defaultdict

import numpy as np

from aedmodel.area.opening_hours import read_hours
from aedmodel.area.sites import NEARBY_METRES
from aedmodel.inputs.register import cells
from aedmodel.inputs.register.availability import Availability
from aedmodel.inputs.register.columns import KINDS, Column
from aedmodel.inputs.register.plain_hours import names_no_days
from aedmodel.inputs.source import Source
from aedmodel.inputs.table import Table, row_list
from aedmodel.runtime.notices import tell, warn
from aedmodel.runtime.wording import counted, quoted

TEXTS_LISTED = 15
ROWS_LISTED = 10

_REASONS = {
    "out_of_service": ("status", "out of service"),
    "not_public": ("access", "not for the public"),
}


def reasons_to_leave_out(source: Source) -> list[str]:
    """The verdicts that the settings have not turned off."""
    return [
        verdict
        for verdict, (key, _) in _REASONS.items()
        if (getattr(source, key) or "").lower() != "none"
    ]


def tell_columns(table: Table, columns: list[Column]) -> None:
    """A new site is yet to get its AED, so only its hours are read."""
    source = table.source
    read = list(KINDS) if source.role == "existing" else ["opening_hours"]
    taken = {key: [c.name for c in columns if c.kind in KINDS[key]] for key in read}
    parts = [
        f"{key.replace('_', ' ')} from {quoted(names)}"
        for key, names in taken.items()
        if names and names != [key] and getattr(source, key) is None
    ]
    if parts:
        tell(f"{table.name}: took {'; '.join(parts)}.")
    used = {"notes"}.union(*(KINDS[key] for key in read))
    if unused := [column.name for column in columns if column.kind not in used]:
        texts = [text for name in unused for text in cells.sample(table, name)]
        excludes = "status" in read and any(cells.verdicts_in(t) & cells.EXCLUDING for t in texts)
        say = warn if excludes or any(map(cells.is_plainly_hours, texts)) else tell
        say(
            f"{table.name}: not used, though they may speak of hours, access or status: "
            f"{quoted(unused)}. To use one, name it in {source.key(' or .'.join(read))}; to choose "
            f"rows by it, set {source.key('where')}."
        )


def tell_what_counts(table: Table, found: np.ndarray, counts: np.ndarray, near: np.ndarray) -> None:
    """The one line that sums a register up."""
    reasons = reasons_to_leave_out(table.source)
    opens = Counter(_how_open(each.hours) for each in found[near & counts])
    left_out = Counter(
        _REASONS[next(filter(each.says, reasons))][1] for each in found[near & ~counts]
    )
    where = "" if near.all() else f" within {NEARBY_METRES / 1000:g} km of the area"
    line = f"{table.name}: counting {opens.total():,} of {counted(near.sum(), 'AED')}{where}"
    line += _breakdown(opens) + "."
    if left_out:
        line += f" Not counting {left_out.total():,}{_breakdown(left_out)}."
    for verdict, (key, words) in _REASONS.items():
        if kept := sum(each.says(verdict) for each in found[near & counts]):
            line += f" With {table.source.setting(key, 'none')}, that includes {kept:,} {words}."
    if not near.all():
        line += (
            f" Further off, counting {(counts & ~near).sum():,} of {(~near).sum():,}, which makes "
            f"{counts.sum():,} in all."
        )
    tell(line)


def _breakdown(counts: Counter[str]) -> str:
    parts = ", ".join(f"{count:,} {what}" for what, count in sorted(counts.items()))
    return f" ({parts})" if parts else ""


def _how_open(text: str) -> str:
    if not text:
        return "with no hours given, so always open"
    hours = read_hours(text, 0.0, 0.0)
    if hours is None:
        return "with unknown hours"
    if hours.open.all():
        return "always open"
    return "with limited hours" if hours.open.any() else "never open"


def warn_of_exclusions(table: Table, found: np.ndarray) -> None:
    source = table.source
    for verdict in reasons_to_leave_out(source):
        key, words = _REASONS[verdict]
        if those := [each for each in found if each.says(verdict)]:
            opens = Counter(_how_open(each.hours) for each in those if each.hours)
            warn(
                f"{table.name}: left out as {words}: {counted(len(those), 'AED')}"
                f"{_breakdown(opens)}. With {source.setting(key, 'none')}, such AEDs count:"
                + _listing(table, found, verdict)
            )
    if listing := _listing(table, found, "restricted"):
        warn(f"{table.name}: these AEDs count, though access to them is restricted:{listing}")
    if listing := _listing(table, found, "unclear"):
        warn(
            f"{table.name}: these cells do not plainly say whether an AED works and is public, so "
            f"they leave none out. To do so, set {source.key('where')}:{listing}"
        )


def warn_of_hours(table: Table, found: np.ndarray) -> None:
    """Unknown hours are listed where the week is made, which knows what they count as."""
    if listing := _listing(table, found, "unapplied"):
        warn(f"{table.name}: the file also says this of hours, which is not applied:{listing}")
    texts = (each.hours for each in found if _how_open(each.hours) == "with limited hours")
    if daily := sum(names_no_days(text) for text in texts):
        tell(f"{table.name}: hours that name no days hold on all seven: {counted(daily, 'site')}.")


def _listing(table: Table, found: np.ndarray, topic: str) -> str:
    """A line for each text, the commonest first, with its rows."""
    rows: dict[str, list[int]] = defaultdict(list)
    each: Availability
    for row, each in zip(table.cells.index, found, strict=True):
        for note in each.notes:
            if note.topic == topic:
                rows[note.text].append(row)
    lines = []
    for text in sorted(rows, key=lambda text: -len(rows[text]))[:TEXTS_LISTED]:
        more = len(rows[text]) - ROWS_LISTED
        numbers = row_list(np.array(rows[text][:ROWS_LISTED]))
        lines.append(f"\n  {quoted([text])}: {numbers}{f' and {more:,} more' * (more > 0)}")
    more = len(rows) - TEXTS_LISTED
    return "".join(lines) + f"\n  and {more:,} more texts" * (more > 0)
