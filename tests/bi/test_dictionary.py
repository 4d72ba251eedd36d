"""Comments, and the dictionary that is made from them."""

import re

from support.commands import ROOT


def test_every_view_column_and_function_has_a_comment(db):
    described = db.execute("""
        SELECT relname::text, obj_description(oid, 'pg_class') FROM pg_class
        WHERE relnamespace = 'settlement'::regnamespace
        UNION ALL
        SELECT relname || '.' || attname, col_description(c.oid, attnum)
        FROM pg_class AS c INNER JOIN pg_attribute ON attrelid = c.oid
        WHERE relnamespace = 'settlement'::regnamespace AND attnum > 0
        UNION ALL
        SELECT proname, obj_description(oid, 'pg_proc') FROM pg_proc WHERE pronamespace = 'settlement'::regnamespace
    """).fetchall()
    assert {"statement_line", "statement_line.amount", "settle"} <= {name for name, _ in described}
    assert [name for name, comment in described if not (comment or "").strip()] == []


def test_the_manual_and_the_comments_name_the_same_dozen_views_to_start_from(db):
    section = (ROOT / "docs/bi.md").read_text().split("## The dozen views to start from")[1].split("\n## ")[0]
    marked = db.execute("SELECT relname::text FROM pg_class WHERE obj_description(oid, 'pg_class') ^@ 'Start here. '")
    named = sorted(re.findall(r"`(\w+)`", section))
    assert len(named) == 12 and named == sorted(view for (view,) in marked)


def test_the_dictionary_is_current_and_names_every_view_and_determinant(cli, db):
    page = cli.ok("dictionary").stdout
    views = db.execute("SELECT viewname FROM pg_views WHERE schemaname = 'settlement'")
    assert [view for (view,) in views if f"### {view}\n" not in page] == []
    assert [name for (name,) in db.execute("SELECT name FROM catalog.determinant") if name not in page] == []
    is_current = page == (ROOT / "docs/dictionary.md").read_text(encoding="utf-8")
    assert is_current, "Run `caiso-settle dictionary > docs/dictionary.md`."
