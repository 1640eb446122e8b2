"""Writing results to a folder without ever leaving half a file."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import gsocp


@contextmanager
def _staging_area(folder: Path) -> Iterator[Path]:
    """Give a scratch folder on the destination's file system, where renaming is atomic."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".gsocp-", dir=folder) as name:
            yield Path(name)
    except FileExistsError:
        raise gsocp.GsocpError(f"cannot write to {folder}: it is not a folder") from None
    except OSError as error:
        cause = f"{error.strerror} ({error.filename2})" if error.filename2 else error.strerror
        raise gsocp.GsocpError(f"cannot write to {folder}: {cause}") from None


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file aside, then move each into place. With no files, just test the folder."""
    with _staging_area(folder) as staging:
        for name, content in files.items():
            (staging / name).write_bytes(content)
        for name in files:
            os.replace(staging / name, folder / name)
