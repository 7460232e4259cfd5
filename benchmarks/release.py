"""Against the first release: the metrics of an H that is no chain, and the check of a whole book."""

import ast
import compileall
import io
import json
import operator
import os
import random
import subprocess
import sys
import tarfile
import tomllib
import zlib
from collections.abc import Iterator
from pathlib import Path

from benchmarks.accuracy import Bench
from benchmarks.measuring import Command, faster, in_both, once, side_by_side, skipped, thetatex

RELEASE, BOOK, EDITS = "7897d63", "rbeezer/fcla", 7
NO_RELEASE = f"this checkout lacks the commit {RELEASE}"
PRIME = 998_244_353  # 3 generates its units
OPERATIONS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Pow: operator.pow}
MODELS = (
    ("five bands, two parameters, N = 10", "five-bands-real", 10, "30, at least 10"),
    ("the same, complex", "five-bands-complex", 10, "30, at least 10"),
    ("dense integers, N = 16", "dense-16", 16, "30, at least 10"),
    ("four Ising spins", "ising-4-spins", 16, "5"),
    ("a Kitaev chain with gain and loss, N = 8", "kitaev", 8, "5"),
)


def unpacked(folder: Path) -> dict[str, str] | None:
    """The environment in which Python finds the release."""
    archive = subprocess.run(["git", "archive", RELEASE, "generator", "templates"], capture_output=True, check=False)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    compileall.compile_dir(folder, quiet=1)
    return {"PYTHONPATH": str(folder / "generator")}


def value(node: ast.expr) -> int:
    """Modulo a prime, with a number for each name. The first release did not take a common i out of a sum."""
    match node:
        case ast.Constant(int(number)):
            return number
        case ast.Name(name):
            return pow(3, (PRIME - 1) // 4, PRIME) if name == "I" else zlib.crc32(name.encode())
        case ast.UnaryOp(ast.USub(), operand):
            return -value(operand) % PRIME
        case ast.BinOp(left, operation, right):
            return OPERATIONS[type(operation)](value(left), value(right)) % PRIME
    raise ValueError(ast.dump(node))


def values(output: bytes) -> list[int]:
    entries = (entry.replace("lambda", "lambda_") for row in json.loads(output)["entries"] for entry in row)
    return [value(ast.parse(entry, mode="eval").body) for entry in entries]


def metrics(scratch: Path) -> Iterator[str]:
    if (release := unpacked(scratch)) is None:
        yield skipped("all metrics", NO_RELEASE)
        return
    for work, name, N, target in MODELS:
        call = ["show", f"Theta({N})", "--model", f"benchmarks/models/{name}.toml", "--format", "json"]
        own, old = side_by_side(thetatex(*call, "--time-limit", 900), thetatex(*call, "--time-limit", 900, **release))
        if values(own.output) != values(old.output):
            sys.exit(f"failed: the metrics of {name} are not those of the release")
        yield faster(f"all metrics: {work}", own, old, target)


def with_one_paragraph_changed(chapters: list[Path], chance: random.Random) -> None:
    """A sentence with a formula, on a line of its own, in a paragraph that has maths."""
    path = chance.choices(chapters, [each.stat().st_size for each in chapters])[0]
    lines = path.read_bytes().splitlines(keepends=True)
    ends = [k for k, line in enumerate(lines) if b"$" in line and line.rstrip().endswith(b".")] or [0]
    lines.insert(chance.choice(ends) + 1, b"Note also that $x + 2x = 3x$.\n")
    path.write_bytes(b"".join(lines))


def book(scratch: Path) -> Iterator[str]:
    release, folder = unpacked(scratch / "release"), scratch / "book"
    if not (release and os.environ.get("CLONES")):
        yield skipped("`check` of a whole book", f"CLONES names no clone of {BOOK}" if release else NO_RELEASE)
        return
    listing = tomllib.loads(Path("benchmarks/development.toml").read_text("utf-8"))
    (entry,) = (each for each in listing["document"] if each["repo"] == BOOK)
    Bench(Path(os.environ["CLONES"]), "").export_document(entry, folder)
    check = ["check", folder / entry["root"][0], "--format", "json"]
    first, old = side_by_side(thetatex(*check), thetatex(*check, **release), enough=100)
    yield in_both(f"`check` of a whole book, {BOOK}", first, old, "at most 1 and 1")

    again: Command = thetatex(*check, THETATEX_CACHE=str(folder / "cache"))
    chapters, chance, costs = sorted(folder.glob("latex/sections/*.tex")), random.Random(0), []
    first = min(first, once(again))
    for _ in range(EDITS):
        with_one_paragraph_changed(chapters, chance)
        costs.append(once(again))
    if costs[-1].output != once(thetatex(*check, "--no-cache")).output:
        sys.exit("failed: the results from the cache are not those of a fresh check")
    yield faster("again, after one paragraph changed", sorted(costs)[EDITS // 2], first, "5")
