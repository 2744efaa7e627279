"""The file behind `--results`: one JSON object a line. Every later release must open it."""

import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedRandom
from pathlib import Path
from types import UnionType

from petrisynth.errors import InputError
from petrisynth.formats.files import MAX_FILE_BYTES, write_atomically
from petrisynth.model.result import Verdict
from petrisynth.views.records import ERROR, SCHEMA, Record, is_decided

if sys.platform != "win32":
    import fcntl

_LINE_START = f'{{"schema": {SCHEMA}, "file": '.encode()
_REQUIRED = {"schema", "file", "verdict", "sha256", "options"}
_OPTIONAL = {"loop"}
_SHAPE: Record = {
    "schema": int,
    "file": str,
    "verdict": str,
    "engine": str,
    "reason": str,
    "explanation": str,
    "seconds": int | float,
    "strategy": {"places": int, "transitions": int, "minimal": bool},
    "plays": [{"transitions": [str], "violation": str, "detail": str, "loop": [str]}],
    "left_waiting": [str],
    "sha256": str | None,
    "options": dict,
    "limits": {"timeout": int | float | None, "memory": int | float | None},
    "warnings": [str],
    "written": dict,
    "replaces": str,
}


def key_of(record: Record) -> str:
    """The same for all lines that answer the same question."""
    return json.dumps([record["sha256"], record["options"]], sort_keys=True)


class ResultsFile:
    """Belongs to one run at a time. Nothing is changed before every line is understood."""

    def __init__(self, path: str) -> None:
        self.path = Path(path)
        self.warnings: list[str] = []
        self._lines: dict[bytes, None] = {}
        self._decided: dict[str, dict[str, tuple[Record, bytes]]] = {}
        self._has_replaced_lines = False
        with self._explaining("open"):
            self._stream = self._open_locked()
            try:
                self._load()
            except BaseException:
                self._stream.close()
                raise

    def decided(self, key: str) -> dict[str, Record]:
        """The lines with a verdict for this key, by file name."""
        return {file: record for file, (record, _) in self._decided.get(key, {}).items()}

    def append(self, record: Record) -> None:
        line = json.dumps(record).encode() + b"\n"
        # A broken game fails in the same words at every rerun.
        if line not in self._lines:
            with self._explaining("write"):
                self._write(line)
            self._index(record, line)

    def close(self) -> None:
        with self._explaining("write"), self._stream:
            if self._has_replaced_lines:
                # Windows replaces no open file. Elsewhere the lock must last until the end.
                if sys.platform == "win32":
                    self._stream.close()
                write_atomically(self.path, b"".join(self._lines))

    def _open_locked(self) -> BufferedRandom:
        if os.path.exists(self.path) and not os.path.isfile(self.path):
            raise InputError(f"{self.path}: the results need a regular file")
        self.path.parent.mkdir(parents=True, exist_ok=True)
        while True:
            stream = self.path.open("a+b")
            if not self._lock(stream):
                stream.close()
                raise InputError(f"{self.path}: another run is writing to this results file")
            # The run that held the lock may have replaced the file as it ended.
            if os.path.samestat(os.fstat(stream.fileno()), self.path.stat()):
                return stream
            stream.close()

    def _lock(self, stream: BufferedRandom) -> bool:
        if sys.platform != "win32":
            try:
                # Unlike flock, this is not inherited by workers, which may outlive a killed run.
                fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return True
            except OSError as error:
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    return False
        self.warnings.append(f"{self.path}: cannot lock the file, so start no second run on it")
        return True

    def _load(self) -> None:
        self._stream.seek(0)
        number, line = 0, b"\n"
        while following := self._stream.readline(MAX_FILE_BYTES):
            number, line = number + 1, following
            if self._is_unfinished(line):
                self._stream.truncate(self._stream.tell() - len(line))
                self._stream.seek(0, os.SEEK_END)
                self.warnings.append(f"{self.path}:{number}:1: dropped an unfinished line")
                return
            if line.strip():
                self._index(_parse(line, f"{self.path}:{number}:1"), line.rstrip() + b"\n")
        if not line.endswith(b"\n"):
            self._write(b"\n")

    def _is_unfinished(self, line: bytes) -> bool:
        if line.endswith(b"\n") or len(line) == MAX_FILE_BYTES or _json(line) is not None:
            return False
        if self._lines:
            # A power cut can leave zeros in place of the last write.
            return line.startswith((b"{", b"\0"))
        return _LINE_START.startswith(line[: len(_LINE_START)])

    def _index(self, record: Record, line: bytes) -> None:
        if is_decided(record):
            by_file = self._decided.setdefault(key_of(record), {})
            if replaced := by_file.pop(record.get("replaces", ""), None):
                self._lines.pop(replaced[1], None)
                self._has_replaced_lines = True
            by_file[record["file"]] = record, line
        self._lines[line] = None

    def _write(self, data: bytes) -> None:
        self._stream.write(data)
        self._stream.flush()
        os.fsync(self._stream.fileno())

    @contextmanager
    def _explaining(self, verb: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.path}: cannot {verb} the file: {error.strerror}") from None


def _json(line: bytes) -> object:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _parse(line: bytes, where: str) -> Record:
    record = _json(line)
    if isinstance(record, dict):
        schema = record.get("schema")
        if isinstance(schema, int) and schema > SCHEMA:
            cause = f"the results have schema {schema}, and this release reads up to {SCHEMA}"
            raise InputError(f"{where}: {cause}; upgrade petrisynth")
        if (
            record.keys() >= _REQUIRED
            and record["verdict"] in (*Verdict, ERROR)
            and all(_fits(record[key], _SHAPE[key]) for key in record.keys() & _SHAPE.keys())
        ):
            return record
    raise InputError(f"{where}: this is not a line of a results file; the file is left as it is")


def _fits(value: object, shape: object) -> bool:
    if isinstance(shape, dict):
        return isinstance(value, dict) and all(
            _fits(value[key], part) if key in value else key in _OPTIONAL
            for key, part in shape.items()
        )
    if isinstance(shape, list):
        return isinstance(value, list) and all(_fits(item, shape[0]) for item in value)
    assert isinstance(shape, type | UnionType)
    return isinstance(value, shape)
