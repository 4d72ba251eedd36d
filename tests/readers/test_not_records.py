"""What sync programs, file servers and downloads leave in a folder."""

import pytest

from caiso_settle.readers.not_records import kind_of
from caiso_settle.readers.sources import PassedOver, find_sources
from support.oasis_server import zipped
from support.reading import HOLDINGS

NAMES = {
    "conflict copy": [
        "crrs.sync-conflict-20250316-101500-K7QW2ZA.csv",
        "crrs (Desk's conflicted copy 2025-03-16).csv",
        "crrs (conflicted copy 2025-03-16 101500).xlsx",
        "crrs (In Konflikt stehende Kopie von PC 2025-03-16).csv",
        "crrs (Case Conflict).csv",
        "crrs_conflict-20250316-101500.csv",
        "crrs (SFConflict desk 2025-03-16-10-15-00).csv",
        "crrs_PC_Mar-16-101500-2025_Conflict.csv",
        "crrs[Conflict].csv",
        "crrs.Conflict.csv",
        "crrs.csv.conflict1",
        "crrs-DESKTOP-4F7K2QZ.csv",
        "crrs-Desk's MacBook Pro.xlsx",
        "crrs (desk@example.com).csv",
    ],
    "recycle bin": ["#recycle", "@Recycle", "$RECYCLE.BIN", "RECYCLER", "Trash", "Network Trash Folder", "#snapshot"],
    "side file": ["@eaDir", "crrs.csv@SynoEAStream", "crrs.csv:Zone.Identifier", "crrs.csv~", "crrs.csv.md5"],
    "unfinished": [
        *(f"t9b.csv.{end}" for end in ("filepart", "part", "PARTIAL", "crdownload", "tmp", "!sync", "6eF5b5da")),
        *("t9b.zip.download", "t9b.csv._COPYING_", "t9b.csv.tmp.4411", "t9b.csv.1a2b3c4d.partial", "7C1A9F00"),
    ],
}
RECORDS = [
    *("conflicting-prices.csv", "prices (conflicting rows fixed).csv", "conflict fix.csv", "crrs (1).csv"),
    *("statement.part1.csv", "partial-month.csv", "trash-to-energy.csv", "Recycled Water", "desktop-exports"),
    *("crrs (no conflict).csv", "crrs (conflict resolved).csv", "crrs-DESKTOP-EXPORTS.csv"),
    *("crrs-desktop-version.csv", "20250304", "t9b.csv.20250317", "t9b.csv.gz", "old", "temp.csv", "Downloads"),
]


@pytest.mark.parametrize("kind", NAMES)
def test_each_is_known_by_its_name(kind):
    assert [name for name in NAMES[kind] if kind not in (kind_of(name) or "")] == []


def test_names_that_only_look_so_are_records():
    assert list(filter(kind_of, RECORDS)) == []


def test_a_folder_and_a_zip_leave_them_out_with_one_note_but_a_named_file_loads(tmp_path):
    files = {
        "crrs.csv": HOLDINGS,
        "crrs.csv.filepart": HOLDINGS,
        "#recycle/draft.csv": HOLDINGS,
        "held-for-a-browser.csv": "",
        "held-for-a-browser.csv.part": HOLDINGS,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "share.zip").write_bytes(zipped("$RECYCLE.BIN/old.csv", HOLDINGS))
    passed = PassedOver()
    assert [source.file.name for source in find_sources([tmp_path], passed) if not source.fault] == ["crrs.csv"]
    [note] = passed.notes
    assert all(name in note for name in ("#recycle", "crrs.csv.filepart", "browser.csv,", "share.zip!$RECYCLE"))
    named = [tmp_path / "crrs.csv.filepart", tmp_path / "#recycle"]
    assert [source.file.name for source in find_sources(named)] == ["crrs.csv.filepart", "draft.csv"]
