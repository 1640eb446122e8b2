"""The `gsocp` command.

Each subcommand is a module with `configure(parser)` and `run(arguments)`, and its docstring is its
help. It imports the paper inside `run`, so that `--help` does not wait for sympy.
"""

import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence

import gsocp
from gsocp._cli import reproduce, verify

_SUBCOMMANDS = {"reproduce": reproduce, "verify": verify}
_USAGE_ERROR, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. The exit status is 1 if a check fails and 2 if it could not be run."""
    arguments = _parser().parse_args(argv)
    try:
        status = _SUBCOMMANDS[arguments.command].run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("gsocp: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has left. Keep Python's last flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except gsocp.GsocpError as error:
        print(f"gsocp: {error}", file=sys.stderr)
        return _USAGE_ERROR
    return status


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="gsocp",
        description="Check Jiang's schemes for stochastic optimal control under G-expectation.",
    )
    parser.add_argument("--version", action="version", version=f"gsocp {gsocp.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    for name, module in _SUBCOMMANDS.items():
        module.configure(commands.add_parser(name, help=module.__doc__, description=module.__doc__))
    return parser
