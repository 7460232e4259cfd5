"""The edit and rebuild of a manuscript, against plain latexmk in a copy of its folder."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import skipped

BUILD = [sys.executable, "-m", "thetatex", "build", "main.tex"]
LATEXMK = ["latexmk", "-pdf", "-interaction=nonstopmode", "-synctex=1", "main.tex"]
END, REPEATS = r"\end{document}", 7


def timed(command: list[str], folder: Path) -> float:
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - started


def append(folder: Path, text: str) -> None:
    main = folder / "main.tex"
    main.write_text(main.read_text("utf-8").replace(END, f"{text}\n{END}"), "utf-8")


def after_prose(work: str, own: Path) -> str:
    timed(BUILD, own)
    plain = shutil.copytree(own, own.with_name(f"{own.name}-plain"))
    timed(LATEXMK, plain)
    times: list[list[float]] = [[], []]
    for _ in range(REPEATS):
        for command, folder, seconds in zip((BUILD, LATEXMK), (own, plain), times):
            append(folder, "More words.")
            seconds.append(timed(command, folder))
    ours, theirs = map(min, times)
    return f"| {work} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.2f} times as long | at most 1.2 |"


def watched(folder: Path) -> str:
    """Each call is saved while TeX is still at work on the one before."""
    with subprocess.Popen([*BUILD, "--watch"], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as watch:
        assert watch.stdout
        for _ in range(2):
            watch.stdout.readline()
        times = []
        for number in range(2, 2 + REPEATS):
            started = time.perf_counter()
            append(folder, rf"\[ \thetatex{{Theta(4, lambda=1/{number + 20})}} \]")
            while not (folder / f"fragments/Theta_4_lambda_1over{number + 20}.tex").exists():
                if watch.poll() is not None or time.perf_counter() > started + 60:
                    watch.terminate()
                    sys.exit("failed: the watch has missed a save")
                time.sleep(0.005)
            times.append(time.perf_counter() - started)
            time.sleep(0.3)
        watch.terminate()
    measured = f"{median(times):.2f} s, at worst {max(times):.2f} s"
    return f"| `--watch`, from a changed call to its fragment | {measured} | | | below 1 s |"


def rows(paper: Path, scratch: Path) -> Iterator[str]:
    """`paper` is the regenerated one, which is taken as a manuscript of its own."""
    if not shutil.which("latexmk"):
        yield skipped("rebuilds", "latexmk is not installed")
        return
    long, short = scratch / "long", scratch / "short"
    long.mkdir()
    (long / "main.tex").write_text(paper.read_text("utf-8").partition("\n")[2], "utf-8")
    shutil.copytree("examples/gain-and-loss", short)
    yield after_prose("`build` of the regenerated paper after an edit to the prose", long)
    yield after_prose("the same for `examples/gain-and-loss`", short)
    yield watched(long)
