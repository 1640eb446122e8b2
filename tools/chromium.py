"""Find a Chromium or Chrome on this machine, for the browser test and the PDF."""

import os
from shutil import which

NOT_FOUND = (
    "No Chromium or Chrome was found. Install one (on Debian: apt-get install chromium), "
    "or set CHROMIUM to its path."
)
_USUAL_NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)


def find_chromium() -> str | None:
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else _USUAL_NAMES
    return next(filter(None, map(which, names)), None)


if __name__ == "__main__" and not find_chromium():
    raise SystemExit(NOT_FOUND)
