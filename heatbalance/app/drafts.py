"""Models that are open: their text, their history, and the copy that survives a crash."""

import hashlib
import json
import secrets
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from heatbalance.app.workspace import MODELS, Workspace
from heatbalance.errors import InputError, within
from heatbalance.files import (
    MAX_TOML_BYTES,
    decode,
    marked_encoding,
    read_bytes,
    sha256_of,
    writing,
    written_whole,
)

DRAFT_FORMAT = 1
EMPTY = b"format = 1\n\n[components]\n\n[streams]\n\n[cases.design.given]\n"
_MOST_STEPS, _ONE_BURST = 200, 2.0


class ConflictError(InputError):
    """Going on would overwrite something that the user has not seen."""

    def __init__(self, message: str, reason: str) -> None:
        super().__init__(message)
        self.reason = reason


@dataclass
class Original:
    """What a draft started from. `file` is empty until it has been saved."""

    name: str
    file: str
    text: str
    sha256: str
    encoding: str
    newline: str

    @classmethod
    def of(cls, name: str, file: str, data: bytes) -> "Original":
        encoding = marked_encoding(data) or "utf-8"
        newline = "\r\n" if "\r\n" in data.decode(encoding, "replace") else "\n"
        return cls(name, file, decode(data), hashlib.sha256(data).hexdigest(), encoding, newline)


class Draft:
    """Every tab that shows a model shares its draft. `revision` counts the changes."""

    def __init__(self, key: str, original: Original, text: str) -> None:
        self.key, self.original, self.text, self.revision = key, original, text, 0
        self.past: list[str] = []
        self.future: list[str] = []
        self._typed_at = 0.0

    @property
    def is_changed(self) -> bool:
        return self.text != self.original.text

    def expect(self, revision: int) -> None:
        """Refuse what a tab asks for if it has not seen the latest text."""
        if revision != self.revision:
            raise ConflictError("the model was changed in another tab.", "tab")

    def change(self, text: str, typing: bool = False) -> None:
        """A burst of typing is undone as one step."""
        if len(text.encode("utf-8", "replace")) > MAX_TOML_BYTES:
            raise InputError(f"a model cannot be larger than {MAX_TOML_BYTES / 1e6:g} MB.")
        if text != self.text:
            if not (typing and time.monotonic() - self._typed_at < _ONE_BURST):
                self.past = [*self.past[-_MOST_STEPS:], self.text]
            self.text, self.future, self.revision = text, [], self.revision + 1
            self._typed_at = time.monotonic() if typing else 0.0

    def step(self, back: bool) -> None:
        """Undo, or redo."""
        source, target = (self.past, self.future) if back else (self.future, self.past)
        if source:
            target.append(self.text)
            self.text, self.revision, self._typed_at = source.pop(), self.revision + 1, 0.0


class Drafts:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.open: dict[str, Draft] = {}
        for path in sorted(workspace.own("drafts", make=False).glob("*.json")):
            # One that cannot be read, as of a later release, is left where it is.
            with suppress(OSError, ValueError, LookupError, TypeError):
                stored = json.loads(path.read_bytes())
                if stored["draft_format"] == DRAFT_FORMAT:
                    draft = Draft(path.stem, Original(**stored["original"]), stored["text"])
                    draft.past = [draft.original.text]
                    self.open[draft.key] = draft

    def __getitem__(self, key: str) -> Draft:
        if key not in self.open:
            raise InputError("this model is no longer open. Open it again from the start page.")
        return self.open[key]

    def start(self, name: str, data: bytes, file: str = "") -> Draft:
        """A new draft of this content."""
        original = Original.of(name, file, data)
        draft = Draft(secrets.token_hex(6), original, original.text)
        return self.open.setdefault(draft.key, draft)

    def of_file(self, name: str) -> Draft:
        """A file's draft, with any work that was not saved."""
        path = self._workspace.path(name, MODELS)
        file = self._workspace.name(path)
        with within(file):
            return self._holding(file) or self.start(file, read_bytes(path, MAX_TOML_BYTES), file)

    def _holding(self, file: str) -> Draft | None:
        return next((draft for draft in self.open.values() if draft.original.file == file), None)

    def path_of(self, draft: Draft) -> Path | None:
        return self._workspace.path(draft.original.file, MODELS) if draft.original.file else None

    def is_behind(self, draft: Draft) -> bool:
        """Whether another program has changed its file."""
        path = self.path_of(draft)
        return bool(path and path.is_file() and sha256_of(path) != draft.original.sha256)

    def keep(self, draft: Draft) -> None:
        """Store its unsaved work, or drop the stored copy if there is none."""
        path = self._workspace.own("drafts", make=draft.is_changed) / f"{draft.key}.json"
        if draft.is_changed:
            stored = {"draft_format": DRAFT_FORMAT, "original": asdict(draft.original)}
            with written_whole(path) as scratch:
                scratch.write_text(json.dumps(stored | {"text": draft.text}), "utf-8")
        else:
            with writing(path):
                path.unlink(missing_ok=True)

    def reload(self, draft: Draft) -> None:
        """Take the file as it is on disk. This too can be undone."""
        if path := self.path_of(draft):
            file = draft.original.file
            draft.original = Original.of(file, file, read_bytes(path, MAX_TOML_BYTES))
        draft.change(draft.original.text)
        self.keep(draft)

    def discard(self, draft: Draft) -> None:
        draft.change(draft.original.text)
        self.keep(draft)
        del self.open[draft.key]

    def save(self, draft: Draft, name: str, overwrite: bool) -> None:
        """Write it whole, with the encoding and the line ends that it had."""
        path = self._workspace.path(name, MODELS)
        file, original = self._workspace.name(path), draft.original
        is_own, other = file == original.file, self._holding(file)
        if other and not is_own and other.is_changed:
            raise InputError(f"{file} is open with unsaved changes. Save or discard those first.")
        if is_own and not self.is_behind(draft):
            if path.exists() and not draft.is_changed:
                return
        elif path.exists() and not overwrite:
            what = "was changed by another program" if is_own else "already exists"
            raise ConflictError(f"{file} {what}.", "disk")
        data = draft.text.replace("\n", original.newline).encode(original.encoding, "replace")
        with written_whole(path) as scratch:
            scratch.write_bytes(data)
        if other and not is_own:
            del self.open[other.key]
        draft.original = Original.of(file, file, data)
        draft.change(draft.original.text)
        self.keep(draft)
