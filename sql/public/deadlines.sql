-- When statements are due, when disputes on them close, and the calendar behind both.

CREATE OR REPLACE VIEW settlement.deadline WITH (security_barrier) AS
SELECT * FROM dispute.deadline  -- noqa: AM04
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.deadline', 'Each statement that is loaded, and when disputes on it close.', ARRAY[
    ['published_date', 'When CAISO published the statement.'],
    ['disputable', 'all; changes, if only what changed since the statement before can be disputed; or none.'],
    ['deadline', 'The last day to dispute it. Null if it cannot be disputed, or has no published date.'],
    ['days_left', 'Calendar days from today, by the Pacific clock, to the deadline.'],
    ['note', 'Why there is no deadline, or what limits a dispute.'],
    ['is_latest', 'Whether it is the BA''s latest statement for the day.'],
    ['period', 'day, or month for a month''s charges.']
]);

-- Only the days of recent statements are looked at, so years of history do not slow it.
CREATE OR REPLACE VIEW settlement.open_deadline WITH (security_barrier) AS
SELECT * FROM settlement.deadline  -- noqa: AM04
WHERE days_left >= 0 AND trade_date = any((SELECT dispute.open_days())::date[]);

CALL catalog.describe(
    'settlement.open_deadline', 'The statements that can still be disputed today.', shows => 'settlement.deadline'
);

-- Not every user loads every statement, so a BA is expected to have one only from the first day that it had it.
CREATE OR REPLACE VIEW settlement.statement_due WITH (security_barrier) AS
WITH loaded AS MATERIALIZED (
    SELECT d.trade_date, d.ba_id, d.statement_label, d.is_latest, s.business_days
    FROM books.statement AS d
    LEFT JOIN (
        SELECT l.statement_label, k.business_days
        FROM (SELECT DISTINCT statement_label FROM input.load) AS l
        INNER JOIN dispute.schedule AS k ON k.statement_label = dim.scheduled_label(l.statement_label)
        OFFSET 0
    ) AS s ON d.statement_label = s.statement_label
    WHERE
        d.period = 'day'
        AND d.statement_label IS NOT NULL
        AND access.allows(d.ba_id, (SELECT ba_ids FROM access.viewer))
),

habit AS (
    SELECT ba_id, business_days, min(statement_label) AS statement_label, min(trade_date) AS first_date
    FROM loaded
    WHERE business_days IS NOT NULL
    GROUP BY ba_id, business_days
),

active AS (
    SELECT trade_date, ba_id FROM loaded
    UNION
    SELECT trade_date, l.ba_id::text
    FROM state.current_run AS c
    INNER JOIN result.line AS l USING (run_id, trade_date)
    WHERE c.period = 'day' AND l.amount <> 0
),

expected AS (
    SELECT
        trade_date, ba_id, h.statement_label, dispute.due_date(trade_date, h.statement_label) AS due_date,
        bool_or(l.business_days = h.business_days) AS is_loaded,
        bool_or(l.is_latest AND (l.business_days IS NULL OR l.business_days > h.business_days)) AS has_later
    FROM active
    INNER JOIN habit AS h USING (ba_id)
    LEFT JOIN loaded AS l USING (trade_date, ba_id)
    WHERE trade_date >= h.first_date
    GROUP BY trade_date, ba_id, h.statement_label
)

SELECT
    trade_date, ba_id, statement_label, due_date,
    CASE
        WHEN is_loaded THEN 'loaded'
        WHEN has_later THEN 'superseded'
        WHEN due_date < dim.today() THEN 'overdue'
        ELSE 'not_due'
    END AS status,
    dim.month_of(trade_date) AS trade_month
FROM expected;

CALL catalog.describe('settlement.statement_due', 'The statements that each BA should have, and when.', ARRAY[
    ['statement_label', 'A statement counted in business days, which the BA has for this or an earlier day.'],
    ['due_date', 'When CAISO should publish it.'],
    ['status', 'loaded, not_due, overdue, or superseded if it is missing but a later one is loaded.']
]);

CREATE OR REPLACE VIEW settlement.holiday WITH (security_barrier) AS
SELECT
    day, coalesce(c.is_business_day, dim.is_usual_business_day(day)) AS is_business_day,
    c.note IS NOT NULL AS is_correction, coalesce(nullif(c.note, ''), dim.office_holiday(day), '') AS note
FROM (
    SELECT date '2018-01-01' + n AS day
    FROM generate_series(0, dim.today() + 1100 - date '2018-01-01') AS n
    WHERE dim.office_holiday(date '2018-01-01' + n) IS NOT NULL
) AS usual
FULL JOIN state.business_day AS c USING (day);

CALL catalog.describe('settlement.holiday', 'The exceptions to Monday to Friday, from 2018 to three years on.', ARRAY[
    ['day', 'The date.'],
    ['is_business_day', 'Null where it is in doubt: the day then counts towards a deadline, but not a due date.'],
    ['is_correction', 'Whether it is your own entry, from `config business-day`.'],
    ['note', 'The holiday''s name, or your note.']
]);
