"""The package as a user installs it."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from datetime import date
from importlib.metadata import packages_distributions

import pytest

from support.commands import ROOT
from support.notebook import example
from support.reading import HOLDINGS, cells
from support.servers import open_folder, own_cluster
from support.workbooks import WRITERS, Month, Sheet


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def requirements():
    return tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


def test_every_library_that_the_product_imports_is_declared():
    declared = {re.match(r"[\w-]+", requirement)[0].lower() for requirement in requirements()}
    imported = set()
    for path in (ROOT / "loader").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    distributions = packages_distributions()
    libraries = imported - sys.stdlib_module_names - {"caiso_settle", "_typeshed"}
    assert {distributions[name][0].lower().replace("_", "-") for name in libraries} <= declared


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """The `bin` of an environment that has the wheel, the oldest libraries that it declares, and nothing else.

    Every other test has the newest libraries.
    """
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # the wheel is made from the sdist
    (wheel,) = folder.glob("*.whl")
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    assert all(">=" in requirement for requirement in requirements())
    # As constraints, they install nothing that the wheel does not ask for. A constraint may name no extra.
    oldest = [re.sub(r"(\[\w+\])?>=", "==", requirement, count=1) for requirement in requirements()]
    (folder / "oldest.txt").write_text("\n".join(oldest))
    install = ["install", "--no-compile", "--only-binary=:all:", "--constraint", folder / "oldest.txt", wheel]
    run(sys.executable, "-m", "pip", "--python", folder / "venv" / "bin" / "python", *install)
    return folder / "venv" / "bin"


@pytest.mark.network
def test_demo_from_a_wheel_on_a_machine_without_postgresql(programs, tmp_path):
    with open_folder() as scratch, own_cluster(scratch / "home") as cluster:
        variables = {"CAISO_SETTLE_HOME": str(cluster.home), "CAISO_SETTLE_PG_BIN": "conda-forge"}
        demo = run(programs / "caiso-settle", "demo", cwd=tmp_path, env=os.environ | variables)
    assert "from conda-forge" in demo.stderr
    assert "$201.47" in demo.stdout


@pytest.mark.network
def test_notebook_from_a_wheel(programs, tmp_path, dsn):
    code, output = example()
    environment = {"CAISO_SETTLE_DSN": dsn, "CAISO_SETTLE_HOME": str(tmp_path / "home")}
    assert run(programs / "python", "-I", "-c", code, cwd=tmp_path, env=os.environ | environment).stdout == output
    assert list(programs.parent.glob("lib/*/site-packages/caiso_settle/py.typed"))


@pytest.mark.network
def test_the_oldest_libraries_do_what_the_demo_does_not_reach(programs, tmp_path, dsn):
    """Each format of workbook, DataFrames, and the libraries that it has no need of."""
    (tmp_path / "books").mkdir()
    for number, write in enumerate(WRITERS):
        header, row, _ = cells(HOLDINGS)
        row = [row[0], number, *row[2:8], 42063, Month(date(2019, 3, 1), from_1904=True)]
        (tmp_path / "books" / f"crrs.{write.__name__}").write_bytes(write(Sheet([header, row], from_1904=True)))
    script = (
        "import caiso_settle, rattler, urllib3; db = caiso_settle.connect(); db.load('books');"
        "print(*db.query('select sum(mw), min(start_date)::text, max(end_date)::text from input.holding').iloc[0])"
    )
    done = run(programs / "python", "-c", script, cwd=tmp_path, env=os.environ | {"CAISO_SETTLE_DSN": dsn})
    assert done.stdout.splitlines()[-1] == "90.632 2019-03-01 2019-03-31"


@pytest.mark.network
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_settling_from_a_git_url(tmp_path, new_database):
    # The libraries are this environment's; the tests above install them afresh.
    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, f"git+{ROOT.as_uri()}")
    with new_database(empty=True) as dsn:
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site), "CAISO_SETTLE_DSN": dsn}}
        files = [ROOT / "docs" / "walkthrough" / name for name in ("holdings.csv", "prices.csv")]
        run(site / "bin" / "caiso-settle", "load", *files, "--ba", "5001", **options)
        assert "-450.00" in run(site / "bin" / "caiso-settle", "settle", "2025-03-04", **options).stdout
