"""Walking folders and zips."""

import hashlib

import pytest

from caiso_settle.readers.problems import InputError
from caiso_settle.readers.sources import PassedOver, find_sources
from support.reading import HOLDINGS, PRICES, workbook, zipped


def test_a_folder_is_walked_in_order_past_clutter_and_damage(tmp_path):
    files = {
        "a-broken.zip": zipped({"a.csv": PRICES})[:50],
        "b/group.zip": zipped({"2.csv": PRICES, "1.csv": HOLDINGS, "README.txt": "Hello"}),
        "c.xlsx": workbook({"A": []}),
        "README.md": b"Hello",
        "map.toml": b"",
        "~$c.xlsx": b"lock",
        ".hidden/d.csv": b"",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    (tmp_path / "b" / "up").symlink_to(tmp_path)
    passed = PassedOver()
    broken, first, second, book = find_sources([tmp_path], passed)
    assert [source.path.removeprefix(f"{tmp_path}/") for source in (broken, first, second, book)] == [
        "a-broken.zip",
        "b/group.zip!1.csv",
        "b/group.zip!2.csv",
        "c.xlsx",
    ]
    assert (first.sha256, first.size) == (hashlib.sha256(HOLDINGS.encode()).hexdigest(), len(HOLDINGS.encode()))
    assert [note.removeprefix(f"{tmp_path}/").split(":")[0] for note in passed.notes] == [
        "README.md",
        "b/group.zip!README.txt",
        "map.toml",
    ]
    assert len(broken.sha256) == 64
    with pytest.raises(InputError, match="damaged or cut short"):
        next(broken.pieces())


def test_a_file_that_is_no_data_is_refused_when_named(read):
    assert "the layout is not known" in read.refusal("# Notes\n\nSome words.\n", "README.md")


def test_a_missing_path_and_an_empty_folder_are_refused(read, tmp_path):
    assert read.refusal(tmp_path / "none.csv").endswith("none.csv: no such file or folder")
    assert read.refusal(tmp_path).endswith("the folder holds no data files")
