"""The rule for all outputs: they replace no input, and no file of another kind."""

import os
import re
import shutil
import zlib
from collections.abc import Collection, Iterable

from petrisynth.errors import InputError
from petrisynth.formats.files import (
    HEAD_BYTES,
    read_bytes,
    read_head,
    refuse_overwriting,
    suffix_of,
)
from petrisynth.formats.kinds import Kind, kind_of

_PLACEHOLDER = rb"[\w -]{,40}\s*"
"""What a script may put where the output is to go, such as `pending`."""


def output_suffix(output: str, known: Collection[str]) -> str:
    if suffix_of(output) not in known:
        raise InputError(f"{output}: the name must end in one of {', '.join(known)}")
    return suffix_of(output)


def refuse_replacing(output: str, kinds: Collection[Kind], inputs: Iterable[str] = ()) -> None:
    """`kinds` are those that the output may replace."""
    refuse_overwriting(output, inputs)
    if content := _other_content(output, kinds):
        raise InputError(
            f"{output}: refusing to write over a file of another kind: it holds {content}; "
            "give the output another name, or delete the file first"
        )


def keep_copy(output: str, kinds: Collection[Kind]) -> list[str]:
    """For calls from Python, which earlier releases never refused. Returns the warnings."""
    content = _other_content(output, kinds)
    if not content:
        return []
    # With the checksum, a second copy does not replace a different first one.
    copy = f"{output}.{zlib.crc32(read_bytes(os.path.abspath(output))):08x}.bak"
    try:
        shutil.copy2(output, copy)
    except OSError as error:
        raise InputError(f"{copy}: cannot write the file: {error.strerror}") from None
    return [f"{output} held {content}, which is kept as {copy}"]


def _other_content(path: str, kinds: Collection[Kind]) -> str | None:
    # A device or a pipe holds nothing to lose, and reading it could block.
    if not os.path.isfile(path):
        return None
    try:
        head = read_head(path)
    except OSError as error:
        raise InputError(f"{path}: cannot tell what the file holds: {error.strerror}") from None
    if len(head) < HEAD_BYTES and not head.strip():
        return None
    kind = kind_of(head)
    is_named_so = any(suffix_of(path) in each.endings for each in kinds)
    if kind in kinds or (is_named_so and re.fullmatch(_PLACEHOLDER, head)):
        return None
    return kind.name if kind else "something that petrisynth has not written"
