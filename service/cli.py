"""The `kofn` command."""

import os
from importlib import import_module

import click

from kofn.version import VERSION

_COMMANDS = ("serve", "solve", "submit", "api", "worker", "secret")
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


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="kofn")
def main() -> None:
    """How much redundancy, and where?"""
