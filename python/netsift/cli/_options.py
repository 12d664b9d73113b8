"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path

import click

Command = Callable[..., None]
Decorator = Callable[[Command], Command]

RATE = click.FloatRange(0, 1, min_open=True, max_open=True)


def _together(*decorators: Decorator) -> Decorator:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def output(default: str) -> Decorator:
    """Where results go, and how much is said on the way."""
    return _together(
        click.option(
            "-o",
            "--output",
            type=click.Path(path_type=Path),
            default=default,
            metavar="DIR",
            help="Folder for the results.",
        ),
        click.option(
            "--seed", type=click.IntRange(0, 2**64 - 1), default=0, metavar="N", help="Random seed."
        ),
        click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors."),
    )


def reading() -> Decorator:
    """The table and what is done to it before the fit. `Job.read` takes these."""
    return _together(
        click.argument("data", type=click.Path(path_type=Path)),
        click.option(
            "--genes-in",
            type=click.Choice(["rows", "columns"], case_sensitive=False),
            help="Which way round the table is.",
        ),
        click.option(
            "--top",
            type=click.IntRange(2),
            metavar="N",
            help="Keep only the N most variable genes.",
        ),
    )


threads = click.option(
    "--threads",
    type=click.IntRange(1),
    metavar="N",
    help="By default, every core. The result is the same for any number.",
)
fdr = click.option(
    "--fdr", type=RATE, default=0.05, metavar="RATE", help="The share of edges that may be false."
)
resamples = click.option(
    "--resamples", type=click.IntRange(1), default=100, metavar="N", help="Number of resamples."
)
