"""The command line. It imports the numerical packages only once a command runs."""

import gc

import click

from netsift import __version__
from netsift.cli._activity import activity
from netsift.cli._check import check
from netsift.cli._compare import compare
from netsift.cli._infer import demo, infer
from netsift.cli._info import info
from netsift.cli._inspect import inspect
from netsift.cli._modules import modules
from netsift.cli._regulators import regulators
from netsift.cli._simulate import simulate
from netsift.cli._timecourse import timecourse

__all__ = ["main"]


@click.group(
    commands=[
        demo,
        inspect,
        infer,
        compare,
        timecourse,
        regulators,
        modules,
        activity,
        check,
        simulate,
        info,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(__version__, prog_name="netsift")
def main() -> None:
    """Sparse gene networks from expression tables, with an error rate for every edge.

    Start with `netsift demo`.
    """


def _run_as_program() -> None:
    """The `netsift` program. Unlike a call of `main`, it has its process to itself."""
    # Imports and rows of text make millions of objects, and next to no garbage in cycles.
    gc.set_threshold(200_000)
    try:
        main(prog_name="netsift")
    finally:
        gc.freeze()  # or Python would search them all again as it exits
