"""`show` and `verify`."""

from pathlib import Path

import click

from thetatex import files, limits
from thetatex.cli import common
from thetatex.errors import InputError
from thetatex.models import DEFAULT_MODEL

_FORMATS = ("latex", "json", "text", "csv", "mathematica", "maple")
_MODEL = common.model_option(DEFAULT_MODEL, f"The default is {DEFAULT_MODEL}.")


@click.command()
@click.argument("text", metavar="CALL", required=False)
@_MODEL
@click.option("--format", "form", type=click.Choice(_FORMATS), default="latex", help="The default is latex.")
@click.option("-o", "--output", type=common.PATH, metavar="FILE", help="Write to FILE. A plot goes to a FILE.pdf.")
@click.option("--list", "listing", is_flag=True, help="List the model's objects.")
@common.TEMPLATES
@common.SOLVE_TIME
def show(
    text: str | None, model: str, form: str, output: Path | None, listing: bool, templates: Path | None, seconds: float
) -> None:
    """Print one object of a model.

    \b
    Examples:
      thetatex show "Theta(4)"
      thetatex show "M(6, 2, lambda=1/3)" --format text
      thetatex show "positivity(2, lambda=1/2, alpha=[1, 1])"
      thetatex show "spectrum(6)" -o spectrum.pdf
    """
    if text is None and not listing:
        raise InputError('show needs a call, such as "Theta(4)"; --list names the objects')
    from thetatex.models.calls import Call
    from thetatex.models.catalogue import describe
    from thetatex.models.loading import load_model
    from thetatex.typeset.exports import FORMATS
    from thetatex.typeset.fragments import Typesetter

    loaded = load_model(model, seconds=seconds)
    if text is None:
        return common.emit("\n".join(f"{form:30}{meaning}" for form, meaning in describe(loaded).items()), output)
    fragment = Typesetter(loaded, folders=[templates] if templates else []).fragment(Call.parse(text))
    if output is not None and output.suffix.lower() == ".pdf":
        figure = fragment.figure_bytes()
        if figure is None:
            raise InputError(f"only a plot can be written as a PDF, and {fragment.call} is not one")
        files.write(output, figure)
    else:
        common.emit(FORMATS[form](fragment), output)
        if fragment.shape.template == "plot" and form == "latex":
            common.note(f"-o {fragment.figure} writes the figure that this includes")
    for text in fragment.notes:
        common.note(text)
    return None


@click.command()
@_MODEL
@click.option("--up-to", type=int, default=12, metavar="N", help="The largest size (default 12).")
@common.time_option(limits.SOLVE_SECONDS, "one size")
def verify(model: str, up_to: int, seconds: float) -> int:
    """Confirm a model's own claims, exactly, at every size up to N."""
    from thetatex.models import verification
    from thetatex.models.loading import load_model

    loaded = load_model(model, seconds=seconds)
    outcomes = verification.verify(loaded, up_to, lambda sizes: common.progress(sizes, len(sizes), "Verifying"))
    for outcome in outcomes:
        sizes = ", ".join(map(str, outcome.failed)) or outcome.sizes
        click.echo(f"{'FAILED' if outcome.failed else 'ok':8}{outcome.claim} (N = {sizes})")
    return int(any(outcome.failed for outcome in outcomes))


COMMANDS = (show, verify)
