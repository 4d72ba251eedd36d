-- Each BA's statements, and the last day on which each may be disputed.

-- The days with dated inputs, and the months, by their last day. Holdings run for years, so they are not among them.
CREATE OR REPLACE VIEW engine.loaded_period AS
SELECT
    CASE t.read_by WHEN 'month' THEN dim.month_end(s.first_date) ELSE s.first_date END AS trade_date,
    t.read_by AS period, s.ba_id, l.statement_label IS NOT NULL AS is_statement, l.published_date
FROM input.slice AS s
INNER JOIN input.load AS l USING (load_id)
INNER JOIN catalog.input_table AS t ON s.table_name = t.name
WHERE t.period = t.read_by AND NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = s.load_id);

-- A BA of '' stands for CAISO-wide values, and is listed only when no BA has a statement.
-- Planning this costs far more than running it, so one plan serves every day.
CREATE OR REPLACE FUNCTION dispute.deadlines(day date, run_period text)
RETURNS TABLE (
    ba_id text, statement_label text, published_date date, disputable text, deadline date, is_latest boolean
) LANGUAGE plpgsql STABLE ROWS 2 SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
BEGIN
    RETURN QUERY
    SELECT
        s.ba_id, s.statement_label, s.published_date, s.disputable,
        CASE WHEN s.disputable <> 'none' THEN
            dim.add_business_days(s.published_date, (SELECT dispute_window FROM state.setting), TRUE)
        END,
        row_number() OVER (PARTITION BY s.ba_id ORDER BY s.date_rank DESC, s.label_rank DESC NULLS LAST) = 1
    FROM (
        SELECT i.*, dispute.disputable(i.statement_label) AS disputable, max(i.ba_id) OVER () AS last_ba_id
        FROM input.statements(day, run_period) AS i
        WHERE i.period = run_period
    ) AS s
    WHERE s.ba_id <> '' OR s.last_ba_id = '';
END
$$;

CREATE OR REPLACE VIEW settlement.deadline WITH (security_barrier) AS
SELECT
    k.trade_date, d.ba_id, d.statement_label, d.published_date, d.disputable, d.deadline,
    d.deadline - dim.today() AS days_left,
    CASE
        WHEN d.disputable = 'none' THEN 'It cannot be disputed.'
        WHEN d.published_date IS NULL THEN 'No published date: load it again with --published.'
        WHEN d.disputable = 'changes' THEN 'Only its changes can be disputed.'
        ELSE ''
    END AS note,
    d.is_latest, k.period, dim.month_of(k.trade_date) AS trade_month
FROM (SELECT DISTINCT trade_date, period FROM engine.loaded_period WHERE is_statement) AS k
CROSS JOIN LATERAL dispute.deadlines(k.trade_date, k.period) AS d
WHERE access.allows(d.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.deadline', 'Each statement that is loaded, and when disputes on it close.', ARRAY[
    ['published_date', 'When CAISO published the statement.'],
    ['disputable', 'all; changes, if only what changed since the statement before can be disputed; or none.'],
    ['deadline', 'The last day to dispute it. Null if it cannot be disputed, or has no published date.'],
    ['days_left', 'Calendar days from today, by the Pacific clock, to the deadline.'],
    ['note', 'Why there is no deadline, or what limits a dispute.'],
    ['is_latest', 'Whether it is the BA''s latest statement for the day.'],
    ['period', 'day, or month for a month''s charges.']
]);

-- The trade dates of the statements that were published lately enough to be disputed today.
CREATE OR REPLACE FUNCTION dispute.open_days() RETURNS date[]
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    days integer := (SELECT dispute_window FROM state.setting);
    day date := dim.today();
BEGIN
    WHILE dim.add_business_days(day - 1, days) >= dim.today() LOOP
        day := day - 1;
    END LOOP;
    RETURN ARRAY(SELECT DISTINCT p.trade_date FROM engine.loaded_period AS p WHERE p.published_date >= day);
END
$$;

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
    FROM settlement.deadline AS d
    LEFT JOIN dispute.schedule AS s ON s.statement_label = dispute.scheduled_label(d.statement_label)
    WHERE d.period = 'day' AND d.ba_id <> ''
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
