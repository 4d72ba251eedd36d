"""Which statement a file is: by the options, the folder's map and the file itself."""

from datetime import date

import pytest

from caiso_settle.readers.folder_maps import folder_map
from caiso_settle.readers.sources import find_sources
from support.reading import HOLDINGS, zipped

PLAIN = "name,trade_date,ba_id,value\nMeasuredDemand,2019-03-25,5001,1\n"
LABELLED = "name,trade_date,ba_id,value,statement_label,published_date\n"


def row(value, label="", published=""):
    return f"MeasuredDemand,2019-03-25,5001,{value},{label},{published}\n"


def constants(label, published=None):
    return f'[constants]\nstatement_label = "{label}"\n' + (f"published_date = {published}\n" if published else "")


def statements(result):
    return [f"{reading.statement_label} {reading.published_date}" for reading in result.readings]


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_each_statement_in_a_file_is_a_reading(read):
    rows = [row(1, "T+70B", "2019-07-03"), row(2, "T+9B", "4/5/2019"), row(3), row(4, "t+70b", "2019-07-03")]
    result = read(LABELLED + "".join(rows))
    assert statements(result) == ["None None", "T+9B 2019-04-05", "T+70B 2019-07-03"]
    assert result.pick("value") == ["3", "2", "1", "4"]
    assert "some rows have no statement label" in result.notes


def test_a_wide_file_may_name_its_statement(read):
    assert statements(read("date,ba,MeasuredDemand,Statement Label\n2019-03-25,5001,1,T+9B\n")) == ["T+9B None"]


def test_what_one_leaves_blank_another_gives(read):
    result = read(LABELLED + row(1, "T+9B") + row(2), map=constants("t + 9b"), published=date(2019, 4, 5))
    assert statements(result) == ["t + 9b 2019-04-05"]


@pytest.mark.parametrize(
    ("text", "options", "fault"),
    [
        (LABELLED + row(1, "T+9B"), {"statement": "T+70B"}, "is 'T+9B', but --statement says 'T+70B'"),
        (LABELLED + row(1, "T+9B"), {"map": constants("T+70B")}, "is 'T+9B', but the map says 'T+70B'"),
        (PLAIN, {"map": constants("T+9B"), "statement": "T+70B"}, "the map says that the statement is 'T+9B', but"),
        (LABELLED + row(1, "", "2019-04-05"), {"published": date(2019, 4, 8)}, "but --published says 2019-04-08"),
        (LABELLED + row(1, "", "9999-12-31T23:59-23:00"), {}, "is after the year 2099"),
        ("Run Type,T+9B\n" + PLAIN.replace("ba_id", "attr1"), {"statement": "T+70B"}, "the header says that"),
    ],
)
def test_a_disagreement_or_a_bad_date_refuses_the_file(read, text, options, fault):
    assert fault in read.refusal(text, **options)


def test_a_map_can_overrule_the_files_label(read):
    result = read(LABELLED + row(1, "T+9B"), statement="T+70B", map='[columns]\nstatement_label = ""')
    assert statements(result) == ["T+70B None"]


def test_a_run_description_gives_only_a_label_that_it_holds(read):
    text = "name,date,ba,value,run_description\nMeasuredDemand,2019-03-25,5001,1,{}\n"
    assert statements(read(text.format("Initial T+9B"), statement="T+9B rerun")) == ["T+9B rerun None"]
    result = read(text.format("Initial"))
    assert statements(result) == ["None None"]
    assert "'Initial' names no single label" in result.notes


FOLDER = {
    "caiso-settle.toml": '[columns]\nAMT = "value"\n' + constants("T+9B", "2019-04-05"),
    "a.csv": PLAIN.replace("value", "AMT"),
    "later/caiso-settle.toml": constants("T+70B"),
    "later/deep/b.csv": PLAIN.replace("value", "AMT"),
}


def test_a_folders_map_holds_for_all_under_it_and_the_nearest_comes_first(read, tmp_path):
    write(tmp_path, FOLDER)
    both = ["T+9B 2019-04-05", "T+70B None"]
    assert statements(read(tmp_path)) == statements(read(zipped(FOLDER), name="month.zip")) == both
    assert statements(read(tmp_path / "later/deep/b.csv")) == both[1:]
    assert [source.file.name for source in find_sources(sorted(tmp_path.iterdir()))] == ["a.csv", "b.csv"]
    assert "but the folder's map says 'T+9B'" in read.refusal(tmp_path, map=constants("T+11M"))


def test_other_kinds_of_file_take_no_label(read, tmp_path):
    write(tmp_path, {"caiso-settle.toml": constants("T+9B"), "holdings.csv": HOLDINGS})
    assert statements(read(tmp_path, statement="T+70B")) == ["None None"]


@pytest.mark.parametrize("text", ["[columns", '[columns]\na = "nothing"'])
def test_a_faulty_map_refuses_the_files_under_it(read, tmp_path, text):
    write(tmp_path, {"caiso-settle.toml": text, "a.csv": PLAIN})
    (fault,) = read.error(tmp_path).rows
    assert fault.file.endswith("a.csv")
    assert str(tmp_path / "caiso-settle.toml") in fault.cause


def test_a_maps_digest_changes_only_with_what_it_says(tmp_path):
    def digest(text):
        write(tmp_path, {"caiso-settle.toml": text, "a.csv": PLAIN})
        return folder_map(next(find_sources([tmp_path]))).digest

    assert digest(constants("T+9B")) == digest("# April\n" + constants("T+9B")) != digest(constants("T+70B"))
    assert digest("# nothing yet") == ""
