"""`paper`, `build`, `init` and `regenerate`."""

import shlex
from pathlib import Path
from typing import Any

import click

from thetatex.cli import common
from thetatex.errors import InputError
from thetatex.manuscript.options import Built, Options


def _report(built: Built) -> None:
    for note in built.notes:
        common.note(note)
    others = len(built.changed) - (built.pdf in built.changed)
    if built.pdf in built.changed:
        click.echo(f"wrote {built.pdf}" + f" and {others} generated file{'s' * (others > 1)}" * bool(others))
    else:
        click.echo(f"{built.pdf} is up to date")


@click.command()
@click.option("-o", "--output", type=common.PATH, default="build", metavar="DIR", help="The folder (default build).")
@common.ENGINE
@common.TEMPLATES
@common.FORCE
def paper(output: Path, **options: Any) -> None:
    """Derive and typeset the regenerated edition of arXiv:0806.4295, as DIR/paper.pdf."""
    from thetatex.manuscript.building import PAPER, Manuscript

    _report(Manuscript(PAPER, Options(**options), output).build())


@click.command()
@click.argument("file", type=common.PATH)
@common.model_option(None, "The default is the one that the document names, or else znojil2008.")
@click.option("--check", is_flag=True, help="Write nothing; list what is stale, and exit with 1 if anything is.")
@click.option("--bundle", "archive", type=common.PATH, metavar="OUT.tar.gz", help="Also pack the sources for arXiv.")
@click.option("-o", "--output", type=common.PATH, metavar="DIR", help="The folder for the output of a .tex.j2 file.")
@common.ENGINE
@common.TEMPLATES
@common.FORCE
@common.ALLOW_OUTSIDE
@common.SOLVE_TIME
def build(file: Path, check: bool, archive: Path | None, output: Path | None, **options: Any) -> int:
    """Generate the objects that FILE calls for, and typeset it.

    \b
    FILE is a .tex.j2 template, or ordinary LaTeX such as:
      \\usepackage[model=model.toml]{thetatex}
      \\[ \\Theta = \\thetatex{Theta(6)} \\]

    thetatex.sty and fragments/ are written beside it. After that, plain pdflatex is enough.
    """
    from thetatex.manuscript.building import Manuscript

    if check and archive:
        raise InputError("--check writes nothing, so it cannot be combined with --bundle")
    manuscript = Manuscript(file, Options(**options), output)
    if check:
        stale = manuscript.stale()
        click.echo("\n".join(f"stale: {path}" for path in stale) or f"{file} is up to date")
        return int(bool(stale))
    _report(manuscript.build())
    if archive:
        from thetatex.manuscript.bundle import bundle

        click.echo(f"wrote {archive} with {len(bundle(manuscript, archive))} files")
    return 0


@click.command()
@click.argument("folder", metavar="DIR", type=common.PATH)
def init(folder: Path) -> None:
    """Start a manuscript: DIR/main.tex, with its Hamiltonian in DIR/model.toml."""
    from thetatex.manuscript.starter import create

    click.echo("wrote " + " and ".join(map(str, create(folder))))
    click.echo(f"next: thetatex build {shlex.quote(str(folder / 'main.tex'))}")


@click.command()
@click.argument("file", type=common.PATH)
@common.model_option(None, "", required=True)
@click.option("-o", "--output", type=common.PATH, required=True, metavar="DIR", help="The folder for the new edition.")
@common.ENGINE
@common.FORCE
@common.ALLOW_OUTSIDE
@common.SOLVE_TIME
def regenerate(file: Path, output: Path, **options: Any) -> None:
    """Rebuild an existing manuscript with its formulas generated, as DIR/NAME.pdf.

    The prose stays as it is, each recognised object is replaced by its generated fragment, and misprints that the
    model determines are mended. FILE, which may be an arXiv download, is never modified.
    """
    from thetatex.manuscript import regeneration

    manuscript, changes = regeneration.prepare(file, output, Options(**options))
    click.echo("\n".join(changes) or "nothing in it was recognised")
    _report(manuscript.build())


COMMANDS = (paper, build, init, regenerate)
