"""The command line. Commands import what they need when they run, so that `--help` answers at once."""

import errno
import gc
import io
import sys
from typing import Any

import click

from ibeta_bench import __version__
from ibeta_bench.cli import claims, complexity, exchange, listing, replay, report, run
from ibeta_bench.cli.common import BAD_INPUT, INTERRUPTED, RUN_FAILED, note
from ibeta_bench.cli.interrupts import interruptible
from ibeta_bench.errors import InputError, RunAborted


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        """Turn every foreseen ending into a short message and its exit status."""
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        try:
            with interruptible():
                return super().invoke(ctx)
        except InputError as error:
            message, status = f"Error: {error}", BAD_INPUT
        except RunAborted as error:
            message, status = f"Error: {error}", RUN_FAILED
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            is_full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
            mend = "Free some space and try again." if is_full else "Check the path and its permissions."
            message, status = f"Error: {place}{error.strerror or error}. {mend}", RUN_FAILED if is_full else BAD_INPUT
        except KeyboardInterrupt:
            message, status = "\nInterrupted. What was done is stored; the same command carries on.", INTERRUPTED
        note(message)
        ctx.exit(status)


@click.group(
    cls=_Commands,
    commands=[
        run.run,
        report.report,
        replay.replay,
        complexity.complexity,
        exchange.import_,
        exchange.export,
        claims.claims,
        listing.list_,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Start with: ibeta-bench run quick && ibeta-bench report",
)
@click.version_option(__version__, prog_name="ibeta-bench")
def main() -> None:
    """CEC 2013, 2014, 2017 and 2022 studies of differential evolution with opposition-based learning."""
    # The libraries make many lasting objects as they load; collecting after every 700 wastes a fifth of the start.
    gc.set_threshold(100_000)
