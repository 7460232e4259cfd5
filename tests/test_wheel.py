"""An installed thetatex does all three jobs far from the checkout, with no TeX on PATH."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest


def call(*command, **options):
    outcome = subprocess.run(command, capture_output=True, text=True, **options)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


def wheel(root, folder):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=root)
    (built,) = folder.glob("*.whl")
    return built


def git_url(root, folder):
    """A new repository with what a commit of the working tree would hold, so that an ignored file is missed."""
    if not (root / ".git").exists():
        pytest.skip("this is not a checkout")
    copy = folder.parent / "repository"
    for name in call("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=root).split("\0"):
        if (root / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, copy / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "--no-verify", "-m", "All"]):
        call("git", *command, cwd=copy)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_an_installation(origin, root, folder, need):
    need("embedded")
    need("git")
    venv.create("env")
    python = folder / "env/bin/python"
    # The dependencies are borrowed, so that the test needs no network. The checkout is not on this path.
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    flags = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--disable-pip-version-check"]
    call(python, "-m", "pip", "install", *flags, origin(root, folder), env=environment)

    def run(*arguments):
        return call(python, *arguments, env=environment | {"PATH": ""})

    assert Path(run("-c", "import thetatex.files as f; print(f.TEMPLATES)").strip()).is_relative_to(packages)
    for arguments in (["paper"], ["init", "new"], ["build", "new/main.tex"]):
        run("env/bin/thetatex", *arguments)
    assert Path("build/paper.pdf").stat().st_size > Path("new/main.pdf").stat().st_size > 10_000
    assert "<math" in run("env/bin/thetatex", "check", "new/main.tex", "--format", "html")
    Path("notes.md").write_text("$2+2=4$")
    log = json.loads(run("env/bin/thetatex", "check", "notes.md", "--all", "--format", "sarif"))
    assert [result["kind"] for result in log["runs"][0]["results"]] == ["pass"]
