"""The ``fusion`` command. Its modules import nothing heavy until a command runs."""

import warnings
from importlib import import_module
from typing import Any

import click

from fusion import __version__
from fusion.cli.console import tolerate_any_encoding
from fusion.errors import InputError

# Each is the function of that name, in the module of that name.
COMMANDS = (
    "report",
    "new",
    "score",
    "evaluate",
    "decide",
    "lab",
    "verify",
    "reproduce",
    "inspect",
    "fetch",
    "doctor",
)


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        tolerate_any_encoding()
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        """Give one line, and no traceback, for whatever the user can mend."""
        with warnings.catch_warnings():
            warnings.showwarning = _warn_once()
            try:
                return super().invoke(ctx)
            except InputError as error:
                raise click.ClickException(str(error)) from None
            except BrokenPipeError:
                raise
            except OSError as error:
                place = f"{error.filename}: " if error.filename else ""
                raise click.ClickException(
                    f"{place}{error.strerror or error}. Check the path, its permissions and the "
                    "free disk space."
                ) from None
            except MemoryError:
                raise click.ClickException(
                    "Out of memory. Use fewer matchers, trials or steps."
                ) from None


def _warn_once() -> Any:
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            click.echo(f"Warning: {message}", err=True)

    return show


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="fusion")
def main() -> None:
    """Fuse ECG, fingerprint and any other biometric scores, and measure the result."""
