"""Work out the files that a manuscript needs: its fragments, figures and thetatex.sty. Nothing is written here."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from thetatex import files
from thetatex.errors import InputError, ThetatexError
from thetatex.manuscript.options import Options
from thetatex.manuscript.ownership import signed
from thetatex.manuscript.record import Record, tool_digest
from thetatex.models import DEFAULT_MODEL
from thetatex.models.calls import Call, parse_keywords, unbraced
from thetatex.reader.expander import Expander, Expansion
from thetatex.reader.index import PACKAGE, Entry, call_key, read_index
from thetatex.reader.source import Source, Token
from thetatex.typeset.environment import SUFFIX, Templates
from thetatex.typeset.escaping import Latex
from thetatex.typeset.style import style_of_class

if TYPE_CHECKING:
    from thetatex.typeset.fragments import Fragment, Typesetter

_FOLDER = "fragments"


@dataclass
class Plan:
    contents: dict[Path, bytes] = field(default_factory=dict)
    kept: set[Path] = field(default_factory=set)  # generated files that are known to be right as they are
    inputs: set[Path] = field(default_factory=set)
    includes: list[Path] = field(default_factory=list)
    recipes: dict[str, tuple[str, list[Path], str]] = field(default_factory=dict)  # step: key, files, kind
    obsolete: set[Path] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def plan(source: Path, tex: Path, options: Options, record: Record) -> Plan:
    return _Generation(source, tex, options, record).run()


class _Generation:
    def __init__(self, source: Path, tex: Path, options: Options, record: Record):
        self._source, self._tex, self._options, self._record = source, tex, options, record
        self._folder, self._plan = tex.parent, Plan()
        self._main = Source.read(source)
        if not self._main.content.strip():
            raise InputError("the file is empty", str(source))
        self._expansion = self._expand(self._main)
        self._model_name, self._model_folder, self._model_place = DEFAULT_MODEL, Path(), (str(source), 1, 1)
        self._read_setup()
        self._template_folders = [*filter(None, [options.templates]), source.parent / "templates", source.parent]
        package = self._folder / PACKAGE
        self._old = read_index(package) if package.is_file() else []
        # Other documents in the folder keep their lines of the index, and their own fragments.
        self._others = [e for e in self._old if e.scope != tex.stem and (self._folder / f"{e.scope}.tex").is_file()]
        is_taken = any(entry.file.startswith(f"{_FOLDER}/") for entry in self._others)
        self._subfolder = f"{_FOLDER}-{re.sub(r'[^A-Za-z0-9]', '_', tex.stem)}" if is_taken else _FOLDER
        self._stems: dict[Call, str] = {}
        self._kinds: dict[Call, str] = {}

    def _expand(self, source: Source) -> Expansion:
        expansion = Expander(source, self._options.allow_outside, fragments=False).run()
        if expansion.refused:
            raise expansion.refused[0]
        self._plan.inputs |= {each.path for each in expansion.sources if each.path} | expansion.missing
        return expansion

    def _read_setup(self) -> None:
        self._style = style_of_class(self._expansion.document_class, self._expansion.layout)
        for text, token in self._expansion.setup:
            try:
                keywords = parse_keywords(text)
                if "model" in keywords:
                    self._model_name, self._model_folder = unbraced(keywords.pop("model")), self._source.parent
                    self._model_place = token.place
                self._style = self._style.with_options(keywords)
            except InputError as error:
                raise error.at(*token.place) from None
        is_inside = (self._model_folder / self._model_name).resolve().is_relative_to(self._source.parent.resolve())
        if self._options.model:
            self._model_name, self._model_folder = self._options.model, Path()
        elif not (is_inside or self._model_name == DEFAULT_MODEL or self._options.allow_outside):
            cause = "the model lies outside the manuscript's folder; --allow-outside reads it"
            raise InputError(cause, *self._model_place)

    @property
    def _model_files(self) -> list[Path]:
        return [] if self._model_name == DEFAULT_MODEL else [self._model_folder / self._model_name]

    @cached_property
    def _typesetter(self) -> "Typesetter":
        # Late, so that a build in which only prose has changed never loads SymPy.
        from thetatex.models.loading import load_model
        from thetatex.typeset.fragments import Typesetter

        try:
            model = load_model(self._model_name, self._model_folder, self._options.seconds)
        except InputError as error:
            raise error if self._options.model else error.at(*self._model_place) from None
        return Typesetter(model, self._style, self._template_folders)

    def run(self) -> Plan:
        if self._source != self._tex:
            self._fill()
        entries = {}
        for text, token in self._expansion.calls:
            call = self._generate(text, token)
            entries[call_key(text)] = Entry(self._tex.stem, call_key(text), self._kinds[call], self._file(call))
        if entries and not self._expansion.setup:
            raise InputError(
                r"\thetatex needs \usepackage{thetatex} in the preamble", *self._place(*self._expansion.calls[0])
            )
        if self._expansion.setup:
            self._write_package([*self._others, *entries.values()])
        used = {entry.file for entry in (*self._others, *entries.values())}
        for entry in self._old:
            if entry.file not in used and re.fullmatch(rf"{_FOLDER}[\w-]*/\w+\.tex", entry.file):
                self._plan.obsolete |= {self._folder / entry.file, self._folder / _figure(entry.file)}
        self._plan.obsolete -= self._plan.contents.keys()
        self._plan.inputs |= set(self._model_files)
        self._plan.includes = [each.path for each in self._expansion.sources if each.path]
        return self._plan

    def _write_package(self, entries: list[Entry]) -> None:
        templates = Templates(self._template_folders)
        lines = [[Latex(text) for text in entry] for entry in sorted(entries)]
        self._plan.contents[self._folder / PACKAGE] = signed(
            templates.fill([f"{PACKAGE}.j2"], entries=lines), "the calls"
        )
        self._plan.inputs |= templates.consulted

    def _fill(self) -> None:
        from thetatex.manuscript.templating import fill
        from thetatex.models.catalogue import describe

        listing: list[dict[str, str]] = []
        descriptions = {form.partition("(")[0]: text for form, text in describe(self._typesetter.model).items()}
        # The second pass knows the document's own fragments, and a set-up that came from an included template.
        for _ in range(2):
            data = signed(fill(self._source, self._typesetter, self._inline, listing), self._source.name)
            self._plan.inputs |= self._typesetter.templates.consulted
            self._expansion = self._expand(Source(files.Text(data.decode()), str(self._tex), self._tex))
            self._plan.inputs.discard(self._tex)
            setup = self._style, self._model_name
            self._read_setup()
            if setup != (self._style, self._model_name):
                del self._typesetter
            calls = dict.fromkeys(self._parse(text, token) for text, token in self._expansion.calls)
            listing = [
                {"call": str(c), "file": self._file(c), "description": descriptions.get(c.name, "")} for c in calls
            ]
        self._plan.contents[self._tex] = data

    def _inline(self, call: Call) -> "Fragment":
        fragment = self._typesetter.fragment(call, _figure(self._file(call)))
        if self._folder / fragment.figure not in self._plan.contents and (figure := fragment.figure_bytes()):
            self._plan.contents[self._folder / fragment.figure] = figure
        return fragment

    def _file(self, call: Call) -> str:
        if call not in self._stems:
            taken = {stem.lower() for stem in self._stems.values()}  # some file systems ignore case
            stems = (call.stem + f"_v{number}" * (number > 1) for number in range(1, len(taken) + 2))
            self._stems[call] = next(stem for stem in stems if stem.lower() not in taken)
        return f"{self._subfolder}/{self._stems[call]}.tex"

    def _place(self, text: str, token: Token) -> tuple[str, int, int]:
        """The generated .tex is not on the disk yet, so a call in it is looked for in the templates."""
        if token.source.path == self._tex != self._source:
            templates = [
                path
                for path in sorted(self._typesetter.templates.consulted)
                if path.is_file() and path.name.endswith(SUFFIX)
            ]
            for start in (rf"\thetatex{{{text}}}", rf"\thetatex{{{text.partition('(')[0]}"):
                for template in map(Source.read, [self._source, *templates]):
                    if start in template.content:
                        return template.name, *template.position(template.content.index(start))
        return token.place

    def _parse(self, text: str, token: Token) -> Call:
        try:
            return Call.parse(text)
        except InputError as error:
            raise error.at(*self._place(text, token)) from None

    def _generate(self, text: str, token: Token) -> Call:
        call = self._parse(text, token)
        if call in self._kinds:
            return call
        path, step = self._folder / self._file(call), f"fragment {self._file(call)}"
        sources = [self._record.name(each) for each in (*self._model_files, *self._template_folders)]
        key = f"{tool_digest()} {call} {sources} {self._style}"
        if self._record.holds(step, key):
            self._kinds[call], paths = self._record.detail(step), self._record.files_of(step)
            self._plan.kept |= {path, self._folder / _figure(self._file(call))}
        else:
            try:
                fragment = self._inline(call)
                self._plan.contents[path] = signed(fragment.latex + "%\n", str(call))
            except ThetatexError as error:
                place = self._place(text, token)
                if error.file not in (None, place[0]):
                    error.cause += f" (for {call} at {place[0]}:{place[1]})"
                raise error.at(*place) from None
            self._kinds[call] = fragment.kind
            self._plan.notes += [f"{call}: {note}" for note in fragment.notes]
            consulted = [
                each
                for each in self._typesetter.templates.consulted
                if each.parent.name == _FOLDER or self._source == self._tex
            ]
            own = [each for each in consulted if not each.is_relative_to(files.TEMPLATES)]
            paths = [path, self._folder / fragment.figure, *self._model_files, *own]
        self._plan.inputs |= set(paths)
        self._plan.recipes[step] = key, paths, self._kinds[call]
        return call


def _figure(fragment: str) -> str:
    """Not the fragment's own stem, because arXiv deletes X.pdf where it finds X.tex."""
    return fragment.removesuffix(".tex") + "-plot.pdf"
