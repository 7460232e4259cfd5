"""Text that goes into LaTeX stays text."""


class Latex(str):
    """Text that is LaTeX already."""


def escape(text: str) -> Latex:
    if text.isascii() and text.replace(" ", "").isalnum():
        return Latex(text)
    from pylatexenc.latexencode import unicode_to_latex  # late, because its tables are slow to load

    return Latex(unicode_to_latex(text, unknown_char_policy="replace", unknown_char_warning=False))
