"""Text files as editors and other systems save them."""

import codecs
import gzip
import zlib
from pathlib import Path

from sbdo_cli.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"


def read_bytes(path: Path, megabytes: int, remedy: str = "Is it the right file?") -> bytes:
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as stream:
            data = stream.read(megabytes * 2**20 + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: not a whole gzip file. Compress it again, or remove '.gz'.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None
    if len(data) > megabytes * 2**20:
        raise InputError(f"{path}: larger than the limit of {megabytes} MB. {remedy}")
    return data


def read_text(path: Path, megabytes: int = 1) -> str:
    return decoded(path, read_bytes(path, megabytes))


def decoded(path: Path, data: bytes, errors: str = "strict") -> str:
    """A file's text, with plain spaces and line ends."""
    try:
        text = data.decode(encoding_of(data), errors)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 or UTF-16 text. Save the file as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")
    return text.replace("\r\n", "\n").replace("\r", "\n")
