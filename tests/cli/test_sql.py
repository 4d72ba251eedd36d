"""`sql` reads, and only reads."""


def test_query_is_sent_as_typed(cli):
    assert cli.rows("sql", "SELECT '100%s' AS text, 0.10 AS number;") == [{"text": "100%s", "number": "0.10"}]
    assert cli("sql", "-", "--format", "csv", stdin="SELECT 1 AS n").rows == [{"n": "1"}]


def test_decimals_inside_json_stay_exact(cli):
    query = "SELECT jsonb_build_object('amount', 0.12345678901234567890) AS line"
    assert '{"amount": 0.12345678901234567890}' in cli.ok("sql", query, "--format", "json").stdout


def test_settlement_views_need_no_prefix(cli):
    assert cli.rows("sql", "SELECT count(*) FROM statement_line") == [{"count": "0"}]


def test_mistake_is_one_line(cli):
    assert 'column "nothing" does not exist' in cli.error("sql", "SELECT nothing")


def test_nothing_can_be_written(cli, db):
    db.execute("CREATE TABLE note AS SELECT 1 AS n")
    db.execute("CREATE PROCEDURE sneak() LANGUAGE plpgsql AS 'BEGIN COMMIT; DELETE FROM note; COMMIT; END'")
    for query in [
        "DELETE FROM note",
        "DROP TABLE note",
        "WITH gone AS (DELETE FROM note RETURNING n) SELECT * FROM gone",
        "EXPLAIN ANALYZE DELETE FROM note",
        "COMMIT; DELETE FROM note",
        "SET TRANSACTION READ WRITE; DELETE FROM note; COMMIT",
        "DO 'BEGIN SET transaction_read_only = off; DELETE FROM note; END'",
        "CALL sneak()",
        "COPY note FROM STDIN",
        "COMMIT",
        "",
    ]:
        assert cli.error("sql", query).startswith("Error: "), query
        assert db.execute("SELECT n FROM note").fetchall() == [(1,)], query
