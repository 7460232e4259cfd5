"""Collect the doubts about a claim that fails. What they cost is decided in `grading.py`."""

from collections.abc import Iterator

from thetatex.check.evidence.claims import Attempt, Claim
from thetatex.check.evidence.doubts import equations, reading, weaker_senses
from thetatex.check.grading import Doubt, Feature


def about(claim: Claim, attempt: Attempt) -> Iterator[Doubt]:
    """Yield those that any kind of claim can have."""
    yield from reading.of_assumptions(attempt.assumptions)
    yield from claim.interpreter.context.passage.doubts()
    yield from Feature.LAYOUT.doubts(*reading.of_layout(claim, attempt))
    yield from Feature.WEAKER.doubts(*weaker_senses.of_signs(claim, attempt))
    yield from Feature.UNCERTAIN.doubts(reading.of_estimates(attempt))


def about_numbers(claim: Claim, attempt: Attempt) -> Iterator[Doubt]:
    yield from about(claim, attempt)
    yield from Feature.WEAKER.doubts(*weaker_senses.of_numbers(claim, attempt))
    yield from equations.of_numbers(claim, attempt)


def about_an_identity(claim: Claim, attempt: Attempt) -> Iterator[Doubt]:
    yield from about(claim, attempt)
    yield from weaker_senses.of_an_identity(claim, attempt)
    yield from Feature.RELATIONS.doubts(*reading.of_relations(claim, attempt))
    yield from equations.of_an_identity(claim, attempt)
