"""What a folder or zip may hold that is not a record. Only its name tells, as it often has a record's content."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import NamedTuple

from caiso_settle.common.wording import some

_CLUTTER = {"thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r", "__macosx", "__pycache__"}
_PROSE_STEMS = {"readme", "license", "notes", "sources", "makefile"}
_OTHER_SUFFIXES = frozenset(
    ".md .rst .toml .yaml .yml .ini .cfg .json .log .py .ipynb .sql .sh .bat .pdf .doc .docx "  # noqa: SIM905
    ".ppt .pptx .png .jpg .jpeg .gif .svg .msg .eml .lnk .url .pbix .bak .html .htm".split()
)

_CONFLICT = r"(?:[ck]onfli[ck]t(?!ing)|conflit|競合|冲突|衝突|충돌|конфликт)"
_KINDS = {
    "a sync program's conflict copy": (
        rf"[(\[][^()\[\]]*(?<!no ){_CONFLICT}(?!s? (?:resolved|fixed))",  # Dropbox, Nextcloud, Seafile, pCloud
        rf"{_CONFLICT}(?:ed)?[ _-]*(?:cop[yi]|kopie|\d{{4}}-?\d\d-?\d\d)",  # Syncthing, ownCloud
        rf"\.(?:sync-)?{_CONFLICT}(?:ed)?\d*(?:[.-]|$)|\.\.path[12]$",  # Resilio, rclone
        rf"\d_[a-z]*{_CONFLICT}(?:[._]|$)",  # Synology Drive
        r"-(?:(?:desktop|laptop)-(?-i:(?!EXPORTS?\b)[A-Z0-9]{7,8})|safebackup-\d+)(?:-\d+)?(?:\.|$)",  # OneDrive
        r"-[^.]*\b(?:macbook|imac|mac[ -]mini)\b",
        r" \([^()@ ]+@[^()@ ]+\.\w+(?: \d+)?\)",  # Box
    ),
    "a recycle bin or snapshot": (
        r"^[#@$~_]?(?:recycle[dr]?(?:[ ._-]?bin)?|(?:network )?trash(?:es|[ _-]?(?:box|bin|can|folder)|-\d+)?)$",
        r"^(?:deleted[ _-](?:items|files)|[#@~](?:recently-)?snapshots?|@gmt-[\d.-]+|lost\+found|found\.\d{3})$",
    ),
    "a side file": (
        r"^(?:@(?:eadir|tmp|sharebin|transcode)|system volume information|dfsrprivate|temporary items)$",
        r"@syno\w+$|zone\.identifier|[:\uf03a\uf022](?:com\.\w+\.|afp_|ms-properties|\$data|user\.|encryptable)",
        r"~$|^#.*#$|^backup of .*\.xlk$|\(auto(?:saved|recovered)\)",
        r"\.(?:sw[op]|orig|old|lock|lck|md5|sha\d+|crc|done|ok|sig|asc)$",
    ),
    "an unfinished transfer": (
        r"\.(?:(?:file)?part(?:ial)?|(?:cr|op)?download(?:ing)?|upload(?:ing)?|te?mp|in[_-]?progress|incomplete)$",
        r"\.(?:writing|transferring|_copying_|!\w+|aria2|lftp-pget-status|crswap|bts)$",
        # A program's own mark after the file's whole name: prices.csv.part1, prices.csv.6eF5b5da
        r"\.(?:csv|txt|tsv|xml|zip|gz|xls[xmb]?|ods)[._~-]"
        r"(?:(?:part(?:ial)?|te?mp)[._~-]?[\da-f._-]*|(?=\d*[a-f])[\da-f]{8})$",
        r"^(?-i:(?=\d*[A-F])[\dA-F]{8})$",  # Excel, part-way through saving
    ),
}
_PATTERNS = {kind: re.compile("|".join(patterns), re.IGNORECASE) for kind, patterns in _KINDS.items()}
_UNFINISHED = "an unfinished transfer"
_STILL_COMING = (".aria2", ".lftp-pget-status")  # these stand beside a file that is written under its own name


class LeftOut(NamedTuple):
    name: str  # for messages
    path: str  # as a load of it would be recorded
    kind: str


def is_clutter(name: str) -> bool:
    """What a file manager hides is not worth a word."""
    return name.startswith((".", "~$")) or name.lower() in _CLUTTER


def is_document(name: str) -> bool:
    lower = PurePosixPath(name.lower())
    return (lower.stem in _PROSE_STEMS and lower.suffix in ("", ".txt", ".tsv")) or lower.suffix in _OTHER_SUFFIXES


def kind_of(name: str, beside: frozenset[str] = frozenset(), is_empty: bool = False) -> str | None:
    """Say what a file or folder is, if it is no record. `beside` has the other names in its folder.

    A browser holds the place of a download with an empty file.
    """
    if any(name + suffix in beside for suffix in (*_STILL_COMING, *[".part"] * is_empty)):
        return _UNFINISHED
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.search(name)), None)


def one_note(left_out: Iterable[tuple[str, str]]) -> str:
    """Each is a name and its kind."""
    names: dict[str, list[str]] = defaultdict(list)
    for name, kind in left_out:
        names[kind].append(name)
    parts = [f"as {kind}, {some(its)}" for kind, its in names.items()]
    return f"Left out: {'; '.join(parts)}. To load one all the same, name it: caiso-settle load FILE"
