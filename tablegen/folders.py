"""The test of whether a folder can be written."""

import uuid
from pathlib import Path


def try_writing(folder: Path) -> None:
    """Raise ``OSError`` if no file can be made here.

    ``tempfile`` will not do: on Windows it can retry almost for ever in such a folder.
    """
    probe = folder / f".tablegen-{uuid.uuid4().hex}"
    probe.touch(exist_ok=False)
    probe.unlink()
