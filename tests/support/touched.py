"""Commands look only at the days that were touched. To look at every day must find no more."""

DUE = """
    SELECT 'due', d.day::text FROM daily.known_days, books.due_days(first_date, last_date, NULL, TRUE) AS d
    UNION ALL
    SELECT 'close', d.day::text FROM daily.known_days, books.due_closes(first_date, last_date) AS d
    UNION ALL
    SELECT kind, message FROM daily.notice WHERE is_news AND EXISTS (SELECT FROM daily.morning)
"""


def missed(connection):
    """What is due or news, but on a day that nobody would look at."""
    with connection.transaction(force_rollback=True):
        found = set(connection.execute(DUE))
        connection.execute("SELECT engine.touch('{(,)}')")
        return set(connection.execute(DUE)) - found
