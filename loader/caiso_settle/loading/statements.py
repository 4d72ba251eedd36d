"""The rules for labelled statements."""

from caiso_settle.loading.ledger import record_supersession
from caiso_settle.loading.model import NewLoad
from caiso_settle.readers.problems import refusal
from caiso_settle.server import Connection

# The load's own statements, beside every statement of the same BA and day or month.
_BESIDE = """
    own AS (
        SELECT s.*, t.period, t.read_by FROM input.slice AS s
        INNER JOIN catalog.input_table AS t ON s.table_name = t.name
        WHERE s.load_id = %(load)s
    ),
    beside AS (
        SELECT s.*
        FROM (SELECT DISTINCT first_date, read_by FROM own) AS d, input.statements(d.first_date, d.read_by) AS s
        WHERE s.first_date = d.first_date
            AND (s.ba_id, s.period, s.first_date) IN (SELECT ba_id, period, first_date FROM own)
    )
"""


def known_spelling(connection: Connection, label: str) -> str:
    """Labels that differ only in case or spaces are one label, as first spelled."""
    known = connection.execute(
        """
        SELECT statement_label FROM input.load
        WHERE upper(replace(statement_label, ' ', '')) = upper(replace(%s, ' ', '')) ORDER BY load_id LIMIT 1
        """,
        [label],
    ).fetchone()
    return str(known[0]) if known else label.strip()


def _whose(ba_id: str) -> str:
    return f"BA {ba_id}" if ba_id else "CAISO-wide values"


def place_statement(connection: Connection, load: NewLoad) -> list[str]:
    """Refuse a label that cannot be ordered among the others. Return a note if a later statement stays in force."""
    unordered = connection.execute(
        f"""
        WITH {_BESIDE}
        SELECT a.ba_id, a.first_date, a.statement_label, b.statement_label, a.published_date = b.published_date
        FROM beside AS a INNER JOIN beside AS b USING (ba_id, period, first_date)
        WHERE a.statement_label < b.statement_label
            AND NOT coalesce(a.date_rank <> b.date_rank, FALSE) AND NOT coalesce(a.label_rank <> b.label_rank, FALSE)
        ORDER BY 2, 1, 3, 4 LIMIT 1
        """,
        {"load": load.load_id},
    ).fetchone()
    if unordered:
        ba_id, day, one, other, is_same_day = unordered
        remedy = "They have one publication date" if is_same_day else "Give every statement its --published date"
        raise refusal(
            load.name,
            f"cannot tell whether statement {one} or {other} is the later, for {_whose(ba_id)} on {day}. "
            f"{remedy}; or use labels that have a length of time, such as T+9B and T+70B",
        )
    label = load.options.statement
    others = connection.execute(
        f"""
        WITH {_BESIDE},
        ranked AS (
            SELECT ba_id, period, first_date, other.statement_label, 0 < coalesce(
                nullif(other.date_rank - mine.date_rank, 0), other.label_rank - mine.label_rank
            ) AS is_later
            FROM beside AS mine INNER JOIN beside AS other USING (ba_id, period, first_date)
            WHERE mine.statement_label = %(label)s AND other.statement_label <> %(label)s
        )
        SELECT DISTINCT load_id, statement_label, is_later
        FROM (
            SELECT s.*
            FROM (SELECT DISTINCT first_date, read_by FROM own) AS d, input.live_slices(d.first_date, d.read_by) AS s
        ) AS live
        INNER JOIN ranked USING (ba_id, period, first_date, statement_label)
        """,
        {"load": load.load_id, "label": label},
    ).fetchall()
    for other, _, is_later in others:
        earlier, later = (load.load_id, other) if is_later else (other, load.load_id)
        record_supersession(connection, [earlier], later)
    labels = ", ".join(sorted({other_label for _, other_label, is_later in others if is_later}))
    if not labels:
        return []
    return [f"{labels} is later than {label} and stays in force; `settle --statement {label}` looks back to this one"]
