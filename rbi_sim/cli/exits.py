"""How a command ends: its exit status, and what it says of a failure."""

from __future__ import annotations

import sys
from typing import Any

import click

import rbi_sim

CANNOT_WRITE, BAD_INPUT, TARGET_NOT_HELD, INTERRUPTED = 1, 2, 3, 130

WRITTEN, STORED = "rbi_sim.written", "rbi_sim.stored"


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        # A Windows pipe may lack Greek letters or a user's own, which is no reason to fail.
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="replace")
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            state = (
                "The results were written"
                if ctx.meta.get(WRITTEN)
                else "Earlier results are unchanged"
            )
            stored = f" {ctx.meta[STORED]}." if STORED in ctx.meta else ""
            click.echo(f"\nStopped. {state}.{stored}", err=True)
            ctx.exit(INTERRUPTED)
        except (ValueError, OSError) as error:
            from rbi_sim.logbook.store import LogbookError
            from rbi_sim.report.folder import OutputError
            from rbi_sim.report.terminal import printable

            if isinstance(error, rbi_sim.InputError):
                count = len(error.problems)
                click.echo(
                    printable(
                        f"{error}\n\n{count:,} problem{'s' * (count > 1)} in the input. Nothing "
                        "was written."
                    ),
                    err=True,
                )
                ctx.exit(BAD_INPUT)
            if isinstance(error, OutputError | LogbookError):
                click.echo(f"Error: {error}.", err=True)
                ctx.exit(CANNOT_WRITE)
            raise


def exit_if(failed: bool) -> None:
    if failed:
        sys.exit(TARGET_NOT_HELD)
