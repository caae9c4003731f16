"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import errno
import hashlib
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from heatbalance.errors import InputError, within

T = TypeVar("T")

MAX_TOML_BYTES = 5_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and web pages put for a space. TOML allows these only within quotes.
_PASTED_SPACE = re.compile("[\u00a0\u2002-\u200a\u202f\u3000]")
_UNDECODED = re.compile("[\udc80-\udcff]")
# Western text has no long runs of accents, and no use for the bytes that lead Japanese ones.
_NOT_WESTERN = re.compile(
    "[\udcc0-\udcff]{3}|(?:[\udcb0-\udcff][\udca1-\udcff]){2}"
    "|[\udc81-\udc83\udc88\udc8d\udc8f\udc90\udc9d]"
    "|[\udc80-\udcff][\u0100-\ud7ff]|[\u0100-\ud7ff][\udc80-\udcff]"
)
# The consoles' code pages, and Windows-1252 for an editor that takes UTF-8 for it.
_CODE_PAGES = (437, 720, 737, 775, 850, 852, 857, 862, 866, 874, 932, 936, 949, 950, 1252)
_TOML_ESCAPE_ERROR = re.compile(r"Unescaped '\\'|Invalid hex value|not a Unicode scalar")
_PATH_ADVICE = 'Write a path with forward slashes, as in "C:/tests/log.csv".'


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes reveal, if they do."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:2000]
    if sample.count(0) > len(sample) // 4:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    return None


def mended(text: str) -> str:
    """Read as Windows-1252 the bytes that UTF-8, with "surrogateescape", left undecoded.

    Other code pages would turn to nonsense unnoticed, so what does not look Western is refused.
    """
    if _NOT_WESTERN.search(text):
        raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
    return _UNDECODED.sub(lambda match: bytes([ord(match[0]) - 0xDC00]).decode("cp1252"), text)


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    encoding = marked_encoding(data) or "utf-8"
    try:
        text = mended(data.decode(encoding, "surrogateescape" if "8" in encoding else "strict"))
    except UnicodeDecodeError:
        raise InputError(f"is damaged, or not text in {encoding}. Save it as UTF-8.") from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def garbling(text: str) -> str:
    """Advice, if `text` shows the marks of UTF-8 that was read in another code page; else ""."""
    for sign, page in product("°±³²ö", _CODE_PAGES):
        garbled = sign.encode().decode(f"cp{page}", "replace")
        if "\ufffd" not in garbled and garbled in text:
            return (
                f"The file has '{garbled}' where '{sign}' belongs. Windows PowerShell garbles text "
                "in this way when > sends it to a file. Replace those characters, or write the "
                "file with an option, as in `heatbalance examples NAME --save FILE`."
            )
    return ""


@contextmanager
def blaming_garbling(text: str) -> Iterator[None]:
    """Add that likely cause to any fault that is found in a garbled file."""
    try:
        yield
    except InputError as error:
        if (advice := garbling(text)) and "PowerShell" not in str(error):
            error.args = (f"{error} {advice}",)
        raise


def unreadable(error: OSError) -> InputError:
    """The error for a file that the system would not open or read."""
    name = str(error.filename)
    if re.search(r"[\b\t\n\f\r]", name):
        return InputError(
            "cannot be read: in double quotes, TOML reads \\t, \\n, \\r, \\b and \\f as special "
            f"characters, such as a tab. {_PATH_ADVICE}"
        )
    if "\\" in name and os.sep == "/":
        return InputError(f"cannot be read: only Windows puts \\ between folders. {_PATH_ADVICE}")
    return InputError(f"cannot be read: {error.strerror}. Check the path.")


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, refused if it is longer than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise unreadable(error) from None
    if len(data) > limit:
        raise InputError(f"is larger than the limit of {limit / 1e6:g} MB. Is it the right file?")
    return data


def sha256_of(path: Path) -> str:
    """The hash of a file as it is now."""
    with within(str(path)):
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise unreadable(error) from None


@dataclass(frozen=True)
class Folder:
    """Where a model's files are, with what has been read from them.

    Each is read once. A copy of the model, even on another machine, gets the same `contents`.
    """

    path: Path
    contents: dict[tuple[str, ...], tuple[Any, str]] = field(default_factory=dict)
    """What was read and the file's hash, by names as users wrote them, whatever the platform."""
    trail: tuple[str, ...] = ()
    """The files that led here."""
    fence: Path | None = None
    """If set, only files under this folder may be read."""

    def file(self, name: str) -> Path:
        """The path of a file that the model names."""
        if self.fence and not (self.path / name).resolve().is_relative_to(self.fence):
            raise InputError(
                f"{name} is outside {self.fence}, the only folder that may be read. Copy it there."
            )
        return self.path / name

    def read(self, name: str, what: str, reader: Callable[[Path], T]) -> tuple[T, dict[Path, str]]:
        """The plain data that `reader` gets from a file, and the file with its hash.

        `what` tells apart the readers of one file.
        """
        key, path = (*self.trail, name, what), self.file(name)
        if key not in self.contents:
            self.contents[key] = reader(path), sha256_of(path)
        found, digest = self.contents[key]
        return found, {path: digest}

    def of(self, name: str) -> "Folder":
        """The folder of a file that names others in its turn."""
        return Folder((self.path / name).parent, self.contents, (*self.trail, name), self.fence)


def parse_toml(text: str) -> dict[str, Any]:
    """A TOML document; a syntax error quotes its line."""
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("tables or lists are nested too deeply. Is it the right file?") from None
    except ValueError as error:
        if _PASTED_SPACE.search(text):
            return parse_toml(_PASTED_SPACE.sub(" ", text))
        number = str(error).partition("(at line ")[2].partition(",")[0]
        line = text.split("\n")[int(number) - 1].strip()[:200] if number.isdigit() else ""
        advice = (
            f"In double quotes, a backslash starts a special character. {_PATH_ADVICE}"
            if _TOML_ESCAPE_ERROR.search(str(error)) or '\\"' in line
            else "Each name may appear only once. Put text, or a value with its unit, in straight "
            'quotes, as in p = "10 bar".'
        )
        raise InputError(
            f"not valid TOML: {error}{': ' + line if line else ''}. {advice}"
        ) from None


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    """Raise if writing `output` would destroy one of the inputs."""
    for source in inputs:
        if output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"{output} is an input of this run. Choose another output name.")


def refuse_folder(output: Path) -> None:
    """Raise if `output` is there, but is no file that could be replaced."""
    if output.exists() and not output.is_file():
        raise InputError(f"{output} is a folder or a device. Give the name of a file.")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into a message."""
    try:
        yield
    except OSError as error:
        cure = "Check the folder, and close the file if it is open elsewhere."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            cure = "Make room on its disk and in the folder for temporary files."
        raise InputError(f"{path} cannot be written: {error.strerror or error}. {cure}") from None


@contextmanager
def written_whole(path: Path, mark: str = "") -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` only if the block finishes.

    A writer that holds a lock gives its own `mark`, and so reuses what a killed run left behind.
    """
    with writing(path):
        refuse_folder(path)
        target = Path(os.path.realpath(path))  # A link stays a link.
        mark = mark or os.urandom(4).hex()
        scratch = target.with_name(f".{target.stem[:50]}.{mark}.tmp{path.suffix}")
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode & 0o777)
            scratch.replace(target)
        finally:
            if scratch.exists():
                scratch.unlink()
