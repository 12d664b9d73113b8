"""`netsift info`."""

import click

import netsift
from netsift.cli._running import plain_errors


@click.command()
def info() -> None:
    """Show the version, and the vector path, threads, memory and LAPACK in use."""
    with plain_errors():
        for name, value in netsift.system_info().items():
            click.echo(f"{name:<10}{value}")
