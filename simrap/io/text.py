"""The one place where a user's file becomes text."""

import codecs
import hashlib
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TextIO

from simrap.core.errors import StudyError, quoted

MAX_FILE_BYTES = 20 * 2**20

_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
NOT_UNICODE = "The file is not Unicode and was read as Windows-1252. If a name looks wrong, save it as UTF-8."

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path, first: int | None = None) -> bytes:
    """All of a file that is within the limit, or the `first` bytes of any."""
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise StudyError("this is a folder; name a file in it")
        with path.open("rb") as file:
            content = file.read(first or MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise StudyError("no such file") from None
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if not first and len(content) > MAX_FILE_BYTES:
        raise StudyError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return content


def digest_of(path: Path) -> str:
    """The SHA-256 of a file of any size."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digests_of(*paths: str | PathLike[str] | None) -> list[tuple[str, str]]:
    """The name and the SHA-256 of each that is a file. A pipe cannot be read again."""
    return [(Path(path).name, digest_of(Path(path))) for path in paths if path and Path(path).is_file()]


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: the high bytes of digits and Latin letters are zero.
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def is_unicode(content: bytes) -> bool:
    return _encoding(content) != "utf-8" or content.decode(errors="replace").encode() == content


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise StudyError(f"there is no encoding {quoted(encoding)}; name one such as cp1251 or shift_jis") from None
    except ValueError as error:
        raise StudyError(f"the file is not {encoding} ({str(error)[:80]}); give another --encoding") from None


def from_windows(text: str) -> str:
    """With the bytes that were no UTF-8 read as Windows-1252."""
    return text.translate(_WINDOWS)


@contextmanager
def open_text(path: Path, given: str | None = None) -> Iterator[TextIO]:
    """A file of any size, with plain line ends. Bytes that are no UTF-8 are left for `from_windows`."""
    encoding = given or _encoding(read_bytes(path, first=4096))
    _decoded(b"\0" * 4, encoding)  # which refuses an unknown name
    errors = "surrogateescape" if not given and encoding.startswith("utf-8") else "strict"
    try:
        with path.open(encoding=encoding, errors=errors) as file:
            yield file
    except UnicodeError as error:
        raise StudyError(f"the file is not {encoding} ({str(error)[:80]}); give another --encoding") from None
    except OSError as error:
        raise StudyError(f"cannot be read: {error.strerror or error}") from None


def decode(content: bytes, given: str | None = None) -> str:
    """Text with plain line ends. What is not Unicode is read as Windows-1252, where numbers and keys are the same."""
    encoding = _encoding(content)
    try:
        text = _decoded(content, given) if given else content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise StudyError(f"byte {error.start} is not valid {encoding}; save the file as UTF-8") from None
        text = from_windows(content.decode("utf-8", errors="surrogateescape"))
    if "\0" in text:
        raise StudyError("this is not a text file; save it as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n")
