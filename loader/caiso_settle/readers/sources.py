"""Walk files, folders and zips down to the things that load whole or not at all."""

import gzip
import hashlib
import lzma
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, cast

from caiso_settle.common.layout import escaped
from caiso_settle.common.period import PACIFIC
from caiso_settle.readers import limits, not_records
from caiso_settle.readers.not_records import LeftOut
from caiso_settle.readers.problems import InputError, refusal

FOLDER_MAP = "caiso-settle.toml"
NO_DATA_FILES = "the folder holds no data files"
PIECE_BYTES = 8 * 2**20
ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_MAGIC = b"\x1f\x8b"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
_DOWNLOADED = re.compile(r"_(\d{8}_\d\d_\d\d_\d\d)(?!\d)")
_FETCHED = re.compile(r"\d{8}_\d{8}_[A-Z_]+_[\da-f]{10}_\d{8}(_\d\d){3}\.zip")
_DAMAGE = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,  # an unknown way of packing, or a password
    ValueError,  # a name or an offset that makes no sense
)


@dataclass(frozen=True)
class Source:
    """A file, or a member of a zip. One that cannot be opened has a `fault`, which reading raises."""

    name: str  # for messages: as the user named it, then `!member`
    file: Path  # absolute
    size: int = 0  # in bytes, unzipped
    members: tuple[str, ...] = ()  # the way down through nested zips
    fault: str | None = None
    maps: tuple["Source", ...] = ()  # the maps of the folders that it is under, outermost first
    is_in_folder: bool = False  # it was found there, and not named outright

    @property
    def path(self) -> str:
        return _storable("!".join([str(self.file), *self.members]))

    @property
    def made_at(self) -> datetime | None:
        """OASIS puts the Pacific time of a download in the name of its CSV file or its zip, and nowhere inside."""
        for name in reversed([self.file.name, *(PurePosixPath(member).name for member in self.members)]):
            with suppress(ValueError):
                if stamp := _DOWNLOADED.search(name):
                    return datetime.strptime(stamp[1], "%Y%m%d_%H_%M_%S").replace(tzinfo=PACIFIC)
        return None

    @property
    def is_fetched(self) -> bool:
        """Whether it has the name that `fetch` gives a reply."""
        return bool(_FETCHED.fullmatch(self.file.name))

    @cached_property
    def sha256(self) -> str:
        """The hash of the content. Never raises: a damaged source gets one that no file has."""
        digest = hashlib.sha256()
        try:
            for piece in self.pieces():
                digest.update(piece)
        except InputError:
            return hashlib.sha256(b"\0unreadable\0" + self.path.encode()).hexdigest()
        return digest.hexdigest()

    def pieces(self, progress: Callable[[int], None] | None = None) -> Generator[bytes, None, None]:
        """Stream the content. `progress` is told of `size` bytes in all."""
        done = 0
        with self.open() as stream:
            while piece := stream.read(PIECE_BYTES):
                if progress:
                    progress(max(0, min(len(piece), self.size - done)))
                done += len(piece)
                if isinstance(stream, gzip.GzipFile) and stream.fileobj:  # which does not state its size
                    _check_packing(self.name, done, cast(IO[bytes], stream.fileobj).tell())
                    if done > limits.UNPACKED_BYTES:
                        raise refusal(self.name, _too_large(limits.UNPACKED_BYTES))
                yield piece

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Open the unpacked content. Damage met while reading it becomes an InputError."""
        if self.fault:
            raise refusal(self.name, self.fault)
        try:
            with ExitStack() as stack:
                stream: IO[bytes] = stack.enter_context(self.file.open("rb"))
                for member in self.members:
                    archive = stack.enter_context(_archive(stream))
                    stream = stack.enter_context(archive.open(member))
                packed = stream.read(2) == _GZIP_MAGIC
                stream.seek(0)
                if packed:
                    stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream)))
                yield stream
        except _DAMAGE as error:
            raise refusal(self.name, _damaged(error)) from error
        except OSError as error:
            raise refusal(self.name, f"cannot be read: {error.strerror or error}") from error


@dataclass(frozen=True)
class PassedOver:
    """What a search did not yield."""

    documents: list[str] = field(default_factory=list)
    maps: list[str] = field(default_factory=list)  # that were named outright
    left_out: list[LeftOut] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        return [
            *(f"{name}: passed over, as it is not a data file" for name in self.documents),
            *(f"{name}: this is the map of its folder, not a data file" for name in self.maps),
            *([not_records.one_note((each.name, each.kind) for each in self.left_out)] if self.left_out else []),
        ]

    def takes(self, source: Source, file_name: str, kind: str | None, is_folder: bool = False) -> bool:
        """Whether it is to be passed over. `kind` is what not_records.py takes it for."""
        if kind:
            self.left_out.append(LeftOut(source.name, source.path, kind))
        elif is_folder or not not_records.is_document(file_name):
            return False
        else:
            self.documents.append(source.name)
        return True


def find_sources(paths: Iterable[str | Path], passed: PassedOver | None = None) -> Iterator[Source]:
    """Yield every source under the paths, in sorted order. A file that is named outright is never passed over.

    Never raises: a missing path or a broken zip is a source whose reading raises.
    """
    passed = passed or PassedOver()
    for path in map(Path, paths):
        maps = _maps_above(path)
        if _is_folder(path):
            found = _in_folder(path, passed, {path.resolve()}, maps)
            yield from _at_least_one(found, _source(path), NO_DATA_FILES)
        elif path.name == FOLDER_MAP and _map_in(path.parent):  # as `load folder/*` names it
            passed.maps.append(_source(path).name)
        else:
            yield from _unpacked(replace(_source(path), maps=maps), passed)


def _maps_above(path: Path) -> tuple[Source, ...]:
    """A file is read alike whether it is named itself or found in a folder."""
    named = Path(os.path.normpath(path.absolute()))  # a link is under the folder that it stands in
    return tuple(found for folder in reversed(named.parents) for found in _map_in(folder))


def _map_in(folder: Path) -> tuple[Source, ...]:
    return (_source(folder / FOLDER_MAP),) if os.path.lexists(folder / FOLDER_MAP) else ()


def _at_least_one(found: Iterator[Source], container: Source, fault: str) -> Iterator[Source]:
    yield next(found, replace(container, fault=fault))
    yield from found


def _source(path: Path) -> Source:
    name = escaped(_storable(str(path)))
    try:
        file = path.resolve()
        size = file.stat().st_size
    except (OSError, RuntimeError) as error:
        return Source(name, path.absolute(), fault=_unreadable(error))
    if not (file.is_file() or file.is_dir()):
        return Source(name, file, fault="not a regular file; save it as one first")
    return Source(name, file, size)


def _storable(name: str) -> str:
    """A file name that is not valid UTF-8 could be neither printed nor stored."""
    return name.encode(errors="backslashreplace").decode()


def _in_folder(folder: Path, passed: PassedOver, seen: set[Path], maps: tuple[Source, ...]) -> Iterator[Source]:
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        yield replace(_source(folder), fault=_unreadable(error))
        return
    maps += _map_in(folder)
    names = frozenset(entry.name for entry in entries)
    for entry in entries:
        if not_records.is_clutter(entry.name) or entry.name == FOLDER_MAP:
            continue
        source, is_folder = _source(entry), _is_folder(entry)
        if passed.takes(source, entry.name, not_records.kind_of(entry.name, names, not source.size), is_folder):
            continue
        if not is_folder:
            yield from _unpacked(replace(source, maps=maps, is_in_folder=True), passed)
        elif source.file not in seen:  # a link may lead back up
            seen.add(source.file)
            yield from _in_folder(entry, passed, seen, maps)


def _is_folder(path: Path) -> bool:
    """A path that may not be looked at is left to be refused as a file."""
    try:
        return path.is_dir()
    except OSError:
        return False


def _unpacked(source: Source, passed: PassedOver, budget: list[int] | None = None) -> Iterator[Source]:
    """Yield the source itself or, for a zip, its members. Nested zips share one `budget`."""
    budget = budget or [limits.UNPACKED_BYTES, limits.ZIP_MEMBERS]
    try:
        members = _members(source, budget)
    except InputError as error:
        yield replace(source, fault=error.rows[0].cause)
        return
    if members is None:
        yield source
        return

    def is_passed_over(member: Source) -> bool:
        kinds = map(not_records.kind_of, PurePosixPath(member.members[-1]).parts)
        return passed.takes(member, member.members[-1], next(filter(None, kinds), None))

    found = (inner for each in members if not is_passed_over(each) for inner in _unpacked(each, passed, budget))
    yield from _at_least_one(found, source, "the zip holds no data files")


def _members(source: Source, budget: list[int]) -> list[Source] | None:
    """List a zip's members; None for anything else, a workbook included."""
    with source.open() as stream:
        if not stream.read(4).startswith(ZIP_STARTS):
            return None
        stream.seek(0)
        with _archive(stream) as archive:
            entries = [entry for entry in archive.infolist() if entry.filename and not entry.is_dir()]
    names = {entry.filename for entry in entries}
    size = sum(entry.file_size for entry in entries)
    packed = sum(entry.compress_size for entry in entries)
    if names & _WORKBOOK_PARTS:
        if size > limits.WORKBOOK_BYTES:
            raise refusal(source.name, _too_large(limits.WORKBOOK_BYTES) + "; save it as CSV")
        _check_packing(source.name, size, packed)
        return None
    if len(source.members) >= limits.ZIP_DEPTH:
        raise refusal(source.name, f"zips are nested more than {limits.ZIP_DEPTH} deep")
    if size > budget[0]:
        raise refusal(source.name, _too_large(limits.UNPACKED_BYTES))
    _check_packing(source.name, size, packed)
    if len(entries) > budget[1]:
        raise refusal(source.name, f"the zip holds more than {limits.ZIP_MEMBERS:,} files")
    if len(names) < len(entries):
        raise refusal(source.name, "the zip holds two files of one name; unpack it and rename one")
    budget[0] -= size
    budget[1] -= len(entries)
    members = [
        Source(
            f"{source.name}!{escaped(entry.filename)}",
            source.file,
            entry.file_size,
            (*source.members, entry.filename),
            "the zip has a password; unpack it first" if entry.flag_bits & 1 else None,
        )
        for entry in sorted(entries, key=lambda entry: entry.filename)
        if not any(map(not_records.is_clutter, PurePosixPath(entry.filename).parts))
    ]
    inside = {PurePosixPath(member.members[-1]): member for member in members}

    def maps_over(path: PurePosixPath) -> tuple[Source, ...]:
        places = (folder / FOLDER_MAP for folder in reversed(path.parents))
        return (*source.maps, *(inside[place] for place in places if place in inside))

    paths = (PurePosixPath(member.members[-1]) for member in members)
    return [
        replace(member, maps=maps_over(path), is_in_folder=source.is_in_folder)
        for member, path in zip(members, paths, strict=True)
        if path.name != FOLDER_MAP
    ]


@contextmanager
def _archive(stream: IO[bytes]) -> Iterator[zipfile.ZipFile]:
    """Open a zip. One inside another is copied out first, as seeking in it would unpack it again."""
    with ExitStack() as stack:
        if isinstance(stream, zipfile.ZipExtFile):
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        yield stack.enter_context(zipfile.ZipFile(stream))


def _check_packing(name: str, unpacked: int, packed: int) -> None:
    """Only endless repetition packs so tightly, and this shows it long before the limit on size is reached."""
    if unpacked > max(limits.PACKED_FREELY, limits.PACKING_RATIO * packed):
        cause = f"unpacks to more than the limit of {limits.PACKING_RATIO} times its size, as no real data does"
        raise refusal(name, f"{cause}; if it is sound, unpack it first")


def _damaged(error: Exception) -> str:
    return f"the zip is damaged or cut short ({error}); download it again"


def _too_large(limit: int) -> str:
    return f"unpacks to more than the limit of {limit / 2**30:g} GB"


def _unreadable(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "no such file or folder"
    return f"cannot be read: {getattr(error, 'strerror', None) or error}"
