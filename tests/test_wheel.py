"""The wheel works far from the checkout, with no TeX on PATH."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path


def test_the_wheel(root, folder, need):
    need("embedded")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder],
        cwd=root,
        check=True,
        capture_output=True,
    )
    (wheel,) = folder.glob("*.whl")
    venv.create("env")
    python = folder / "env/bin/python"
    install = ["install", "--no-deps", "--no-index", "--disable-pip-version-check", wheel]
    subprocess.run([sys.executable, "-m", "pip", "--python", python, *install], check=True, capture_output=True)
    # The dependencies are borrowed, so that the test needs no network. The checkout is not on this path.
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(*arguments):
        environment = os.environ | {"PATH": ""}
        return subprocess.run([python, *arguments], env=environment, check=True, capture_output=True, text=True).stdout

    assert Path(run("-c", "import thetatex.files as f; print(f.TEMPLATES)").strip()).is_relative_to(packages)
    for arguments in (["paper"], ["init", "new"], ["build", "new/main.tex"]):
        run("env/bin/thetatex", *arguments)
    assert Path("build/paper.pdf").stat().st_size > Path("new/main.pdf").stat().st_size > 10_000
    assert "<math" in run("env/bin/thetatex", "check", "new/main.tex", "--format", "html")
