"""Files that are either written whole, or left as they were."""
from __future__ import annotations

import gzip
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ._keywords import File


@contextmanager
def replacing(file: File) -> Iterator[Callable[[bytes], object]]:
    """A function that appends to a temporary file, which replaces `file` at the end. A device or a pipe is written directly."""
    target = Path(os.path.realpath(file))
    is_direct = target.exists() and not target.is_file()
    written = target if is_direct else target.with_name(f"{target.name}.{secrets.token_hex(4)}")
    try:
        with ExitStack() as stack:
            plain = stack.enter_context(open(written, "wb"))
            is_gzipped = os.fsdecode(file).endswith(".gz")
            yield stack.enter_context(gzip.GzipFile("", "wb", 1, plain, mtime=0)).write if is_gzipped else plain.write
        if not is_direct:
            written.replace(target)
    finally:
        if not is_direct:
            written.unlink(missing_ok=True)
