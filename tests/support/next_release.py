"""A copy of the product with one more migration, as a later release would be."""

import shutil

from support.commands import ROOT

TRIAL_MIGRATION = """
ALTER TABLE result.line ADD COLUMN trial_note text NOT NULL DEFAULT '';
CREATE TABLE state.trial (note text);
"""


def next_release(folder, more_migration=""):
    for name in ("loader", "migrations", "sql"):
        shutil.copytree(ROOT / name, folder / name)
    (folder / "migrations" / "999_trial.sql").write_text(TRIAL_MIGRATION + more_migration)
    with (folder / "sql" / "public" / "settle.sql").open("a") as file:
        file.write("-- A change, which makes a new code version.\n")
    return folder
