"""The `kofn` command.

Importing `kofn` loads NumPy, so neither this module nor a command's does so before a command runs.
"""

import os
from importlib import import_module

import click

_COMMANDS = ("serve", "solve", "compare", "submit", "api", "worker", "secret", "backup", "restore")
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class _LazyGroup(click.Group):
    """Imports only the command that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        # Before NumPy loads. Its matrices here are small, and processes already fill the cores.
        for variable in _THREAD_COUNTS:
            os.environ.setdefault(variable, "1")
        command: click.Command = getattr(import_module(f"service.commands.{cmd_name}"), cmd_name)
        return command


def _show_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        from kofn.version import VERSION

        click.echo(f"kofn, version {VERSION}")
        context.exit()


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and exit.",
)
def main() -> None:
    """How much redundancy, and where?"""
