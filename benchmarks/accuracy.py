"""Measure `thetatex check` on public manuscripts, which a list names by repository and commit.

    python -m benchmarks.accuracy LIST.toml --clones DIR [--only TEXT] [documents] [misprints] [claims]

DIR holds a git directory for each repository, as OWNER+NAME or OWNER+NAME/repo. docs/accuracy.md defines the figures.
"""

import argparse
import io
import json
import random
import re
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

SOURCES = (".tex", ".sty", ".cls", ".clo", ".def")
DISPLAY = re.compile(
    r"\\begin\{(equation|align|eqnarray|gather|multline|displaymath|alignat|flalign)(\*?)\}.*?\\end\{\1\2\}"
    r"|(?<!\\)\\\[.*?\\\]|\$\$.*?\$\$|\\be(q|a|qa)?\b.*?\\ee\3?\b",
    re.S,
)
NOT_MATHS = re.compile(
    r"(?<!\\)%.*|\\(?:label|tag|ref|eqref|cite|text\w*|mbox|begin|end|[hv]space\*?|[hv]?phantom)\{[^{}]*\}(?:\{[^{}]*\})?"
    r"|-?[\d.]+ ?(?:pt|em|ex|cm|mm|in|mu)\b|_\{[^{}]*\}|_.|\^\{?-1"
)
SLIP_EVERY = 4  # displays; the others stay as they are, and give the context


class Bench:
    def __init__(self, clones: Path, thetatex: str):
        self.clones, self.thetatex = clones, thetatex

    def git(self, repo: str, *arguments: str) -> bytes:
        base = self.clones / repo.replace("/", "+")
        folder = next(
            (path for path in (base / "repo/.git", base / "repo", base / ".git", base) if path.is_dir()), None
        )
        if folder is None:
            sys.exit(f"no clone of {repo}")
        return subprocess.run(["git", f"--git-dir={folder}", *arguments], capture_output=True, check=True).stdout

    def export(self, repo: str, commit: str, folder: Path) -> None:
        names = self.git(repo, "ls-tree", "-rz", "--name-only", commit).decode(errors="replace").split("\0")
        patterns = [f"*{suffix}" for suffix in SOURCES if any(name.endswith(suffix) for name in names)]
        with tarfile.open(fileobj=io.BytesIO(self.git(repo, "archive", commit, *patterns))) as archive:
            for member in archive:
                try:
                    archive.extract(member, folder, filter="data")
                except tarfile.FilterError:
                    continue

    def export_document(self, entry: dict, folder: Path) -> None:
        self.export(entry["repo"], entry["commit"], folder)
        for subfolder, (repo, commit) in entry.get("macros", {}).items():
            self.export(repo, commit, folder / subfolder)

    def check(self, folder: Path, *arguments: object) -> tuple[list[dict], bool]:
        """The results, with paths from `folder`, and whether the input was read without complaint."""
        command = [self.thetatex, "check", "--format", "json", *map(str, arguments)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        report = json.loads(done.stdout) if done.stdout.strip() else {"results": [], "errors": [done.stderr]}
        for result in report["results"]:
            result["file"] = str((folder / result["file"]).resolve()).removeprefix(f"{folder.resolve()}/")
        return report["results"], bool(report["results"]) and not report.get(
            "errors"
        ) and "Traceback" not in done.stderr

    def check_document(self, entry: dict, folder: Path) -> tuple[list[dict], bool]:
        roots = [path.relative_to(folder) for pattern in entry["root"] for path in sorted(folder.glob(pattern))]
        return self.check(folder, *roots, *entry.get("options", []))


def read(path: Path) -> str:
    return path.read_bytes().decode("latin-1")  # any bytes survive the round trip


def displays(text: str) -> list[tuple[re.Match, int, int]]:
    """The displays that hold an equals sign, each with its first and last line."""
    live = re.sub(r"(?<!\\)%.*", lambda comment: " " * len(comment[0]), text)
    found = [match for match in DISPLAY.finditer(live) if "=" in match[0] and len(match[0]) < 6000]
    return [(m, first := live.count("\n", 0, m.start()) + 1, first + m[0].count("\n")) for m in found]


def slipped(text: str, display: re.Match, chance: random.Random) -> str | None:
    """The text with one sign or digit of the display changed."""
    masked = NOT_MATHS.sub(lambda part: " " * len(part[0]), display[0])
    places = [match.start() + display.start() for match in re.finditer(r"[-+\d]", masked)]
    if not places:
        return None
    place = chance.choice(places)
    new = {"+": "-", "-": "+"}.get(text[place]) or chance.choice([d for d in "23456789" if d != text[place]])
    return text[:place] + new + text[place + 1 :]


def verdicts(results: list[dict], first: int, last: int, file: str | None = None) -> set[str]:
    return {r["verdict"] for r in results if r["line"] <= last and r["end_line"] >= first and file in (None, r["file"])}


def tier(result: dict) -> str | None:
    return "wrong" if result["verdict"] == "wrong" else "possible" if result.get("level") == "warning" else None


def flags(results: list[dict], first: int, last: int, file: str) -> Counter:
    """Return the flags on these lines, counted by rule."""
    near = (r for r in results if r["line"] <= last and r["end_line"] >= first and r["file"] == file)
    return Counter(r["code"] for r in near if tier(r))


def measure_document(bench: Bench, entry: dict, folder: Path) -> Counter:
    bench.export_document(entry, folder)
    results, is_read = bench.check_document(entry, folder)
    tally = Counter(documents=1, stumbles=not is_read)
    wrong, possible = (
        {f"{r['file']}:{r['line']}" for r in results if tier(r) == name} for name in ("wrong", "possible")
    )
    possible -= wrong
    flagged, real, false = wrong | possible, set(entry.get("real", [])), set(entry.get("false", []))
    tally.update(real=len(wrong & real), false=len(wrong & false))
    tally.update(possible_real=len(possible & real), possible_false=len(possible & false))
    tally.update(lost=len(real - flagged), unread=len(flagged - real - false))
    for label, places in (("false alarm", wrong & false), ("lost", real - flagged), ("unread", flagged - real - false)):
        for place in sorted(places):
            print(f"  {label}: {entry['repo']} {place}" + " (possible)" * (place in possible))
    chance, slips = random.Random(entry["repo"]), []
    for file in sorted({r["file"] for r in results if (folder / r["file"]).is_file()}):
        text = read(folder / file)
        for number, (display, first, last) in enumerate(displays(text)):
            seen = verdicts(results, first, last, file)
            tally.update(displays=1, decided=bool(seen & {"verified", "wrong"}))
            if number % SLIP_EVERY == 0 and "wrong" not in seen and (changed := slipped(text, display, chance)):
                text = changed
                slips.append((first, last, file))
        (folder / file).write_bytes(text.encode("latin-1"))
    after, _ = bench.check_document(entry, folder)
    tally.update(slips=len(slips), caught=sum(bool(flags(after, *slip) - flags(results, *slip)) for slip in slips))
    return tally


def measure_misprint(bench: Bench, entry: dict, folder: Path) -> Counter:
    options = []
    for number, path in enumerate(entry.get("preambles", [])):
        (folder / f"macros{number}.sty").write_bytes(bench.git(entry["repo"], "show", f"HEAD:{path}"))
        options += ["--preamble", f"macros{number}.sty"]
    found = []
    for revision, lines in ((entry["commit"] + "^", entry["before"]), (entry["commit"], entry["after"])):
        (folder / "chapter.tex").write_bytes(bench.git(entry["repo"], "show", f"{revision}:{entry['path']}"))
        found.append(flags(bench.check(folder, "chapter.tex", *options)[0], *lines, "chapter.tex"))
    before, after = found
    if not before - after:
        print(f"  missed: {entry['repo']} {entry['commit'][:9]} {entry['path']}:{entry['before'][0]} ({entry['kind']})")
    return Counter(misprints=1, caught=bool(before - after), flagged_after_fix=bool(after))


def measure_claims(bench: Bench, entry: dict, folder: Path) -> Counter:
    bench.export_document(entry, folder)
    results, _ = bench.check_document(entry, folder)
    tally = Counter()
    for file, first, last, right in entry["claims"]:
        seen = verdicts(results, first, last, file)
        found = next((verdict for verdict in ("wrong", "verified") if verdict in seen), "undecided")
        tally.update(claims=1, right=found == right, false_alarms=found == "wrong" != right)
        if found != right:
            print(f"  {found}, not {right}: {entry['repo']} {file}:{first}")
    return tally


def measure(bench: Bench, listing: dict, parts: list[str], only: str = "") -> dict[str, Counter]:
    documents = listing.get("document", [])
    work = {
        "documents": [(measure_document, entry, entry["kind"]) for entry in documents],
        "misprints": [(measure_misprint, entry, "misprints") for entry in listing.get("misprint", [])],
        "claims": [(measure_claims, entry, "claims") for entry in documents if "claims" in entry],
    }
    totals = defaultdict(Counter)
    for action, entry, group in (item for part in parts for item in work[part] if only in item[1]["repo"]):
        with tempfile.TemporaryDirectory() as folder:
            totals[group].update(action(bench, entry, Path(folder)))
    return totals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("listing", type=Path)
    parser.add_argument("parts", nargs="*", default=["documents", "misprints", "claims"])
    parser.add_argument("--clones", type=Path, required=True)
    parser.add_argument("--thetatex", type=lambda path: str(Path(path).absolute()), default=".venv/bin/thetatex")
    parser.add_argument("--only", default="", help="only the repositories whose name has this text")
    arguments = parser.parse_intermixed_args()
    listing = tomllib.loads(arguments.listing.read_text())
    for group, tally in measure(
        Bench(arguments.clones, arguments.thetatex), listing, arguments.parts, arguments.only
    ).items():
        print(f"{group}: " + ", ".join(f"{int(count)} {name}" for name, count in tally.items()))


if __name__ == "__main__":
    main()
