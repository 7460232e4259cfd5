"""Move a report from the joined cells of a notebook to its file, and name the cell of each place."""

import json
import re
from collections.abc import Callable
from dataclasses import replace

from thetatex.check.results import Difference, Edit, Report, ReportEntry
from thetatex.errors import ThetatexError
from thetatex.reader.markdown.notebook import Notebook
from thetatex.reader.tex.source import Source


def placed(check: Callable[[], Report], notebook: Source) -> Report:
    if not isinstance(notebook, Notebook):
        return check()
    try:
        report = check()
    except ThetatexError as error:
        raise _error(error, notebook) from None
    report.entries = [_entry(e, notebook) if e.result.file == notebook.name else e for e in report.entries]
    report.flaws = [_error(flaw, notebook) for flaw in report.flaws]
    report.skipped = [_note(note, notebook) for note in report.skipped]
    return report


def _error(error: ThetatexError, notebook: Notebook) -> ThetatexError:
    if error.file != notebook.name or error.line is None:
        return error
    place = notebook.place(notebook.offset(error.line, error.column or 1))
    cause = f"cell {place.cell}, line {place.cell_line}: {_reworded(error.cause, notebook)}"
    return type(error)(cause, error.file, place.line, place.column)


def _note(note: str, notebook: Notebook) -> str:
    match = re.fullmatch(rf"{re.escape(notebook.name)}:(\d+):(\d+): (.*)", note, re.DOTALL)
    if match is None:
        return note
    return str(_error(ThetatexError(match[3], notebook.name, int(match[1]), int(match[2])), notebook))


def _reworded(text: str, notebook: Notebook) -> str:
    """Reasons and assumptions cite other formulas by their line."""

    def in_cell(match: re.Match[str]) -> str:
        place = notebook.place(notebook.offset(max(1, int(match[1]))))
        return f"line {place.cell_line} of cell {place.cell}"

    text = re.sub(r"\blines (\d{1,9}) and (\d{1,9})\b", r"line \1 and line \2", text)
    return re.sub(r"\bline (\d{1,9})\b", in_cell, text)


def _entry(entry: ReportEntry, notebook: Notebook) -> ReportEntry:
    old = entry.result
    place = notebook.place(notebook.offset(old.line, entry.start.source_column))
    result = replace(
        old,
        line=place.line,
        end_line=notebook.place(notebook.offset(old.end_line)).line,
        reason=_reworded(old.reason, notebook),
        differences=tuple(_difference(difference, notebook) for difference in old.differences),
        assumptions=tuple(_reworded(assumption, notebook) for assumption in old.assumptions),
        doubts=tuple(_reworded(doubt, notebook) for doubt in old.doubts),
        cell=place.cell,
        cell_line=place.cell_line,
    )
    edits = [_edit(edit, notebook) if edit.path == notebook.path else edit for edit in entry.edits]
    start = entry.start._replace(source_column=place.column)
    end = notebook.place(notebook.offset(old.end_line, max(1, entry.end_column)), is_end=True)
    kept = tuple(filter(None, edits)) if all(edits) else ()
    return replace(entry, result=result, start=start, edits=kept, end_column=end.column)


def _difference(old: Difference, notebook: Notebook) -> Difference:
    if old.file != notebook.name:
        return old
    start = notebook.place(notebook.offset(old.line, old.column))
    end = notebook.place(notebook.offset(old.line, old.end_column or old.column + 1), is_end=True)
    end_column = max(start.column + 1, end.column if end.line == start.line else 0)
    return replace(
        old, line=start.line, column=start.column, end_column=end_column, cell=start.cell, cell_line=start.cell_line
    )


def _edit(edit: Edit, notebook: Notebook) -> Edit | None:
    start, end = notebook.place(edit.start), notebook.place(edit.end, is_end=edit.end > edit.start)
    old = notebook.as_stored(start, end)
    return None if old is None else Edit(edit.path, start.offset, end.offset, old, json.dumps(edit.new)[1:-1])
