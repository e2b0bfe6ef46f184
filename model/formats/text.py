"""From a file's bytes to text and numbers: the one place that knows about encodings."""

import codecs
import gzip
import io
import math
import os
import re
import sys
import zlib
from typing import IO

from ..errors import ModelError

MAX_BYTES = 512 * 2**20

_BYTE_ORDER_MARKS = (  # UTF-32's begins like UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)

PathLike = str | os.PathLike[str]


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's content, or standard input's for "-", unpacked if it is gzip."""
    try:
        if path == "-":
            data = _read_limited(sys.stdin.buffer)
        else:
            with open(path, "rb") as file:
                data = _read_limited(file)
        if data.startswith(b"\x1f\x8b"):
            data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot be read: {reason}") from None
    return data


def _read_limited(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(2**20):
        content.write(chunk)
        if content.tell() > MAX_BYTES:
            raise ModelError(f"is larger than the limit of {MAX_BYTES >> 20} MiB")
    return content.getvalue()


def decode(data: bytes) -> str:
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise ModelError(f"declares the unknown encoding {encoding!r}", line=1) from None
    except UnicodeError as error:
        if encoding not in (None, "utf-8"):
            raise ModelError(f"is not valid {encoding}: {error}") from None
    # An unmarked legacy code page. A wrong guess changes how names look but no result,
    # since both of these map distinct bytes to distinct characters.
    try:
        return data.decode("cp1252")
    except UnicodeError:
        return data.decode("latin-1")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and 0 in data[:2]:  # every format starts with an ASCII character
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    declared = _DECLARED_ENCODING.match(data)
    name = declared[1].decode().lower() if declared else ""
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return name if name and not name.startswith("utf") else None


def normalise(text: str) -> str:
    """Drop byte-order and end-of-file marks, and make every line end in a line feed."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def parse_number(text: str) -> float:
    """A finite decimal number. Python's own "nan" and "1_0" are not numbers in any format."""
    text = text.strip()
    if _NUMBER.fullmatch(text) and math.isfinite(value := float(text)):
        return value
    if _NUMBER.fullmatch(text.replace(",", ".")) and "," in text:
        raise ModelError(f"{text!r} has a comma: write a decimal point and no digit grouping")
    raise ModelError(f"{text!r} is not a finite number")


def parse_whole(text: str) -> int:
    value = parse_number(text)
    if not value.is_integer():
        raise ModelError(f"{text.strip()!r} is not a whole number")
    return int(value)


def dormancy_text(event: object) -> str:
    return repr(getattr(event, "dormancy", 1)).removesuffix(".0")
