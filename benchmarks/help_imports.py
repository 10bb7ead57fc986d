"""What `rbi-sim --help` imports, and how long it takes."""

import subprocess
import sys

from benchmarks.timing import fastest, machine

HEAVY = {"pandas", "scipy", "matplotlib"}
HELP = ("-m", "rbi_sim", "--help")


def _python(*arguments: str) -> str:
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr


def packages_imported(*arguments: str) -> set[str]:
    """Each line that -X importtime prints, after its heading, ends with a module's name."""
    lines = _python("-X", "importtime", *arguments).splitlines()[1:]
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


def main() -> None:
    imported = packages_imported(*HELP) - packages_imported("-c", "pass") - sys.stdlib_module_names
    print(f"--help: {fastest(lambda: _python(*HELP))[0]}")
    print(f"It imports, beyond the standard library: {', '.join(sorted(imported))}")
    print(machine())
    if imported & HEAVY:
        raise SystemExit(f"It should not import {', '.join(sorted(imported & HEAVY))}.")


if __name__ == "__main__":
    main()
