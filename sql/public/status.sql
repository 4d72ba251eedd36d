-- Where each day and month stands.

-- Each function's one row is aggregated. That lets the planner skip it when a query reads none of its columns, so a
-- query for deadlines does not wait to learn which days are stale.
CREATE OR REPLACE VIEW settlement.status WITH (security_barrier) AS
WITH known AS (
    SELECT trade_date, period FROM engine.loaded_period WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer))
    UNION
    SELECT trade_date, period FROM state.current_run
)

SELECT
    k.trade_date, k.period, i.loaded, i.missing, i.run_id, i.is_stale, s.statement_label, s.published_date,
    s.dispute_deadline, dim.month_of(k.trade_date) AS trade_month
FROM known AS k
LEFT JOIN
    LATERAL (
        SELECT min(loaded) AS loaded, min(missing) AS missing, min(run_id) AS run_id, every(is_stale) AS is_stale
        FROM engine.input_status(k.trade_date, k.period, (SELECT ba_ids FROM access.viewer))
    ) AS i
    ON TRUE
LEFT JOIN
    LATERAL (
        SELECT
            min(statement_label) AS statement_label, min(published_date) AS published_date,
            min(dispute_deadline) AS dispute_deadline
        FROM engine.statement_status(k.trade_date, k.period, (SELECT ba_ids FROM access.viewer))
    ) AS s
    ON TRUE;

CALL catalog.describe('settlement.status', 'Where each day with dated inputs or a run, and each month, stands.', ARRAY[
    ['period', 'day, or month for a month close.'],
    ['loaded', 'The kinds of file that are in force.'],
    ['missing', 'Inputs that it lacks, and the gaps that its current run found.'],
    ['run_id', 'Its current run; null until it is settled.'],
    ['statement_label', 'The latest statement that is loaded, whether or not it has been settled.'],
    ['published_date', 'When CAISO published that statement.'],
    ['dispute_deadline', 'The earliest deadline of those statements. `deadline` has each BA''s own.']
], start_here => TRUE);
