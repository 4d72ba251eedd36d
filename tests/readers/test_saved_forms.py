"""Every re-saved form of a file gives the clean file's rows."""

import csv
import gzip
import re
from datetime import date, datetime
from decimal import Decimal

import pytest

from support.reading import SAMPLES, cells, delimited, workbook, zipped

DAY = r"(\d{4})-(\d\d)-(\d\d)"
AMOUNT = r"-?\d+\.\d+"


def each_cell(text, pattern, change, **dialect):
    """Change the cells below the header that match the pattern."""
    header, *rows = cells(text)
    changed = [[change(found) if (found := re.fullmatch(pattern, cell)) else cell for cell in row] for row in rows]
    return delimited([header, *changed], **dialect)


def dated(text, form):
    return each_cell(text, DAY, lambda day: format(date.fromisoformat(day[0]), form))


def money(found):
    amount = Decimal(found[0])
    return f"${amount:,}" if amount >= 0 else f"({-amount:,})"


def european(found):
    return f"{Decimal(found[0]):,}".translate(str.maketrans(".,", ",."))


def header(text, change):
    first, rest = text.split("\n", 1)
    return ",".join(map(change, first.split(","))) + "\n" + rest


def typed(cell):
    if re.fullmatch(DAY + "(T.*)?", cell):
        return datetime.fromisoformat(cell).replace(tzinfo=None)
    return float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell


def typed_rows(text):
    return [[typed(cell) for cell in row] for row in cells(text)]


FORMS = {
    **{f"encoding {name}": lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "cp1252", "utf-16")},
    **{f"no mark {name}": lambda text, name=name: text.encode(name) for name in ("utf-16-le", "utf-16-be")},
    **{f"line end {end!r}": lambda text, end=end: text.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"separator {mark!r}": lambda text, mark=mark: text.replace(",", mark) for mark in ("\t", ";", "|", ", ")},
    "no last line end": str.rstrip,
    "separator hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "all quoted": lambda text: delimited(cells(text), quoting=csv.QUOTE_ALL),
    "quotes after spaces": lambda text: delimited(cells(text), quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "decimal commas": lambda text: each_cell(text, AMOUNT, european, delimiter=";"),
    "dollars and brackets": lambda text: each_cell(text, AMOUNT, money),
    "exponents": lambda text: each_cell(text, AMOUNT, lambda found: f"{Decimal(found[0]):E}"),
    "whole numbers with a point": lambda text: each_cell(text, r"\d+", lambda found: found[0] + ".0"),
    "hour ending": lambda text: each_cell(text, "8|2|25|24", lambda found: f"HE{found[0]:0>2}"),
    "padded cells": lambda text: each_cell(text, ".*", lambda found: f" {found[0]}\xa0"),
    **{
        f"dates {form}": lambda text, form=form: dated(text, form)
        for form in ("%m/%d/%Y", "%m/%d/%y", "%d/%m/%Y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%Y", "%A, %B %d, %Y")
    },
    **{
        f"dates with {clock}": lambda text, clock=clock: dated(text, "%Y-%m-%d" + clock)
        for clock in (" 00:00:00", " 12:00:00 AM", "T00:00:00Z", "T00:00:00-08:00")
    },
    "date serials": lambda text: each_cell(text, DAY, lambda day: date.fromisoformat(day[0]).toordinal() - 693594),
    "header case": lambda text: header(text, str.swapcase),
    "header words": lambda text: header(text, lambda name: name.replace("_", " ").title()),
    "header wrapped": lambda text: header(text, lambda name: '"{}"'.format(name.replace("_", "\n", 1))),
    "header units": lambda text: header(text, lambda name: name + " ($/MWh)" * (name.lower() in ("mw", "value"))),
    "titles": lambda text: f'Settlement "export\n# Run on 2019-04-01, by me\nTrade Date,2019-03-25\n,,,\n\n{text}',
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n  \n"),
    "footer": lambda text: f"{text}Total,,12.5\n\nDisclaimer: for information only, without warranty\n",
    "joined files": lambda text: text + "\ufeff" + text.split("\n")[0],
    "pandas index": lambda text: delimited([[n - 1 if n else "", *row] for n, row in enumerate(cells(text))]),
    "reversed columns": lambda text: delimited([row[::-1] for row in cells(text)]),
    "separator after each row": lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1),
    "separator after the header": lambda text: text.replace("\n", ",\n", 1),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip in a zip": lambda text: zipped({"a/b.zip": zipped({"c.txt": text}), "__MACOSX/a/._b.zip": "x"}),
    "workbook of text": lambda text: workbook({"Data": cells(text)}),
    "workbook, later sheet": lambda text: workbook(
        {"Cover": [["March"]], "Empty": [], "Data": [[], ["", "Title"], *(["", *row] for row in typed_rows(text))]}
    ),
}


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("form", FORMS)
def test_the_rows_are_the_clean_files(read, sample, form):
    clean = read(SAMPLES[sample]).content
    assert len(clean) > 1
    assert read(FORMS[form](SAMPLES[sample])).content == clean
