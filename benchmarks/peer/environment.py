"""Keep api581-engine in an environment of its own, since it needs a newer Python than we do."""

import argparse
import json
import os
import subprocess
from pathlib import Path
from typing import Any

PACKAGE, VERSION = "api581-engine", "0.1.4"
FOLDER = Path(__file__).resolve().parents[2] / ".venv-api581"
INTERPRETER = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
WORKER = Path(__file__).with_name("worker.py")


def add_python_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--python",
        default="python3.12",
        help=f"the Python, 3.12 or later, that creates {FOLDER.name}/ (default: %(default)s)",
    )


def _is_ready() -> bool:
    if not INTERPRETER.exists():
        return False
    ask = f"from importlib.metadata import version; print(version({PACKAGE!r}))"
    answer = subprocess.run([INTERPRETER, "-I", "-c", ask], capture_output=True, text=True)
    return answer.stdout.strip() == VERSION


def create(python: str) -> None:
    """Create the environment, unless it already holds the right version."""
    if _is_ready():
        return
    try:
        subprocess.run([python, "-m", "venv", "--clear", FOLDER], check=True)
        install = ["-m", "pip", "install", "--quiet", f"{PACKAGE}=={VERSION}"]
        subprocess.run([INTERPRETER, *install], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(
            f"Could not install {PACKAGE} {VERSION} with {python}: {error}\n"
            "It needs Python 3.12 or later; name one with --python."
        ) from error


def run_worker(python: str, *arguments: str, calls: Any = None) -> Any:
    """Run worker.py in the environment, and return the JSON that it prints."""
    create(python)
    # -I keeps our own PYTHONPATH out of their interpreter.
    finished = subprocess.run(
        [INTERPRETER, "-I", WORKER, *arguments],
        input=json.dumps(calls),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return json.loads(finished.stdout)
