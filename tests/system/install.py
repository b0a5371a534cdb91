"""Install from a wheel and from git, and try the demo in each: `python -m tests.system.install`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.network import namespace
from tests.system import show
from tests.system.trees import copy_project, passed, run

HOST = "127.0.0.1:8080"


def pip(*arguments):
    run(sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def check(source, project, home):
    run(sys.executable, "-m", "venv", "--without-pip", home)
    pip("--python", home / "bin/python", "install", "--no-compile", source)
    settings = {"PATH": os.defpath, "HOME": str(home)}
    with namespace(), subprocess.Popen([home / "bin/pixeld", "demo"], cwd=home, env=settings) as demo:
        try:
            show.check_page(project, HOST)
            show.eventually(lambda: show.status(HOST)["chains"][0]["fps_in"] > 0, "the demo's frames")
        finally:
            demo.terminate()
    assert demo.returncode == 0


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        copy_project(project := folder / "project")
        git = ("git", "-C", project, "-c", "user.name=test", "-c", "user.email=test@example.org")
        for step in (["init", "-qb", "main"], ["add", "."], ["commit", "-qm", "Copy"]):
            run(*git, *step)
        pip("wheel", "--no-deps", "--wheel-dir", folder, project)
        for kind, source in (("wheel", next(folder.glob("*.whl"))), ("git", f"git+{project.as_uri()}")):
            check(source, project, folder / kind)
            passed(f"installed from {kind}, the demo runs and serves the page")


if __name__ == "__main__":
    main()
