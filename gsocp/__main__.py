"""Entry point of `python -m gsocp`."""

from gsocp._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
