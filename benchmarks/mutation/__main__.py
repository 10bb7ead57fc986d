"""Prints each mutant that the tests miss, and the share that they catch in each package."""

import argparse
import os
import queue
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.mutation.mutants import sample
from benchmarks.mutation.trial import Traces, attempt

PACKAGES = ("simulation", "planning", "comparison", "programme")
_COPIED = "rbi_sim tests scenarios benchmarks docs reports README.md LICENSE pyproject.toml"
_TRACES = Path("build/traces")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("packages", nargs="*", default=PACKAGES)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--each", type=int, default=30, help="mutants in each package")
    parser.add_argument("--seconds", type=float, default=60, help="of tests for each mutant")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--keep-traces", action="store_true", help="if no source has changed")
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if not (options.keep_traces and _TRACES.exists()):
        _trace(options.jobs)
    drawn = {name: sample(name, options.each, options.seed) for name in options.packages}
    every = [mutant for mutants, _ in drawn.values() for mutant in mutants]
    caught = dict(zip(every, try_all(every, options.seconds, options.jobs), strict=True))
    for package, (mutants, places) in drawn.items():
        count = sum(caught[mutant] for mutant in mutants)
        print(f"{package}: {count} of {len(mutants)} caught, drawn from {places:,} places")
    print(
        f"In all: {sum(caught.values())} of {len(every)}, {sum(caught.values()) / len(every):.0%}"
    )


def _trace(jobs):
    """Every test must pass here, or its failure would be put down to a mutant."""
    shutil.rmtree(_TRACES, ignore_errors=True)
    tracing = ["-p", "benchmarks.mutation.tracing", f"--trace-into={_TRACES.resolve()}"]
    shared = ["-n", str(jobs), "--dist", "loadfile"]
    subprocess.run([sys.executable, "-m", "pytest", *tracing, *shared], check=True)


def try_all(mutants, seconds, jobs):
    """Whether each is caught. Each is printed as soon as that is known."""
    traces, copies = Traces(_TRACES), queue.SimpleQueue()

    def is_caught(mutant):
        copy = copies.get()
        test, ran_all = attempt(mutant, copy, traces, seconds)
        source = (copy / mutant.file).read_text(encoding="utf-8")
        copies.put(copy)
        where = f"{mutant.file}:{mutant.line}:{mutant.column}"
        if test:
            print(f"caught {where} by {test}\n", end="", flush=True)
        else:
            old, new = (
                s.splitlines()[mutant.line - 1] for s in (source, mutant.applied_to(source))
            )
            limit = "" if ran_all else " in the time allowed"
            print(
                f"MISSED {where}{limit}\n  - {old.strip()}\n  + {new.strip()}\n", end="", flush=True
            )
        return test is not None

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(jobs) as pool:
        for number in range(jobs):
            copy = Path(folder, str(number))
            copy.mkdir()
            for name in _COPIED.split():
                (shutil.copytree if Path(name).is_dir() else shutil.copy2)(name, copy / name)
            copies.put(copy)
        return list(pool.map(is_caught, mutants))


if __name__ == "__main__":
    main()
