"""Where a visitor's data come from: an example, files on the command line, or an upload."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from afs.dataset import Dataset
from afs.examples import EXAMPLES, Example, load_example
from afs.io import read, read_bytes
from afs.simulate import network


@dataclass(frozen=True, eq=False)
class Loaded:
    data: Dataset
    example: Example | None = None


@dataclass(frozen=True)
class Bundled:
    key: str

    @property
    def name(self) -> str:
        return EXAMPLES[self.key]

    def load(self, options: Mapping[str, Any]) -> Loaded:
        adjusted = {name: options[name] for name in ("overlap", "noise") if name in options}
        example = network(**adjusted) if self.key == "network" and adjusted else load_example(self.key)
        return Loaded(example.data, example)


@dataclass(frozen=True, eq=False)
class Files:
    paths: tuple[Path, ...]

    @property
    def name(self) -> str:
        others = len(self.paths) - 1
        return self.paths[0].name + (f" and {others} more" if others else "")

    def load(self, options: Mapping[str, Any]) -> Loaded:
        return Loaded(read(self.paths, **options))


@dataclass(frozen=True, eq=False)
class Upload:
    """The bytes stay, so that the file can be read again with other options."""

    name: str
    chunks: tuple[bytes, ...] = field(repr=False)

    def load(self, options: Mapping[str, Any]) -> Loaded:
        return Loaded(read_bytes(b"".join(self.chunks), self.name, **options))


Source = Bundled | Files | Upload

FIRST_EXAMPLE = Bundled(next(iter(EXAMPLES)))
