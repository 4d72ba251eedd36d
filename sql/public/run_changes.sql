-- What changed between runs, and from one statement to the next.

-- The run before is passed over if it was on neither the latest statement nor the one before that.
CREATE OR REPLACE VIEW settlement.run_succession WITH (security_barrier) AS
SELECT
    c.trade_date, dim.month_of(c.trade_date) AS trade_month, c.period, earlier.run_id AS earlier_run_id,
    c.run_id AS later_run_id,
    coalesce(
        (
            SELECT k.run_id
            FROM state.statement AS s
            INNER JOIN state.statement AS latest USING (trade_date, period, ba_id)
            INNER JOIN result.comparison AS k ON s.comparison_id = k.comparison_id
            WHERE
                s.trade_date = c.trade_date AND s.period = c.period AND latest.is_latest
                AND s.statement_no = latest.statement_no - 1 AND k.run_id IS NOT NULL
                AND NOT EXISTS (
                    SELECT 1 FROM result.run_statement AS u
                    WHERE
                        u.run_id = earlier.run_id AND u.ba_id = s.ba_id
                        AND u.statement_label IN (s.statement_label, latest.statement_label)
                )
            ORDER BY s.statement_no DESC, k.run_id DESC LIMIT 1
        ),
        earlier.run_id
    ) AS compared_run_id
FROM state.current_run AS c
LEFT JOIN LATERAL (
    SELECT h.run_id FROM state.current_history AS h
    WHERE h.trade_date = c.trade_date AND h.period = c.period AND h.run_id <> c.run_id
    ORDER BY h.move_id DESC LIMIT 1
) AS earlier ON TRUE;

CALL catalog.describe('settlement.run_succession', 'Each current run, with the one that was current before it.', ARRAY[
    ['period', 'day, or month for a month close.'],
    ['earlier_run_id', 'The earlier run; null if there was none.'],
    ['later_run_id', 'The later run.'],
    ['compared_run_id', 'What `diff` starts from: the earlier run, or that of the statement before if it was skipped.']
]);

CREATE OR REPLACE VIEW settlement.last_change WITH (security_barrier) AS
SELECT r.trade_date, r.trade_month, r.compared_run_id AS earlier_run_id, r.later_run_id, c.*  -- noqa: AM04
FROM (SELECT * FROM settlement.run_succession WHERE compared_run_id IS NOT NULL) AS r
CROSS JOIN LATERAL compare.changes(r.compared_run_id, r.later_run_id, 20, (SELECT ba_ids FROM access.viewer)) AS c;

CALL catalog.describe('settlement.last_change', 'What moved between the last two current runs, and why.', ARRAY[
    ['kind', 'line; under it input, holding, day, output, basis, more (those not listed) or remainder; or setting.'],
    ['name', 'The charge code, determinant or setting.'],
    ['keys', 'The input''s keys, as text.'],
    ['earlier_value', 'In the earlier run: our amount for a line, MW for a holding. Null if it had none.'],
    ['later_value', 'In the later run.'],
    ['change', 'Later less earlier.'],
    ['note', 'What else changed.'],
    ['earlier_file', 'The file that held the earlier value.'],
    ['earlier_line', 'Its line in that file.'],
    ['later_file', 'The file that holds the later value.'],
    ['later_line', 'Its line in that file.'],
    ['input_ba_id', 'The BA that the input belongs to, which need not be the line''s.'],
    ['place', 'Order under the line, which is 0.'],
    ['dollars', 'A line''s change in `book`, or what a cause moved it by. The causes add up to the line.'],
    ['book', 'billed where a line is on two statements that billed it; else the later run''s: recomputed or shadow.'],
    ['earlier_billed', 'What CAISO billed for the line on the earlier run''s statement, if that says.'],
    ['later_billed', 'The same for the later run.'],
    ['earlier_label', 'The label of the earlier run''s statement.'],
    ['later_label', 'The label of the later run''s statement.']
], shows => 'settlement.run_succession');

-- It runs with the caller's rights, as settlement.reconcile does.
CREATE OR REPLACE FUNCTION settlement.diff(earlier_run integer, later_run integer, most integer DEFAULT 20)
RETURNS SETOF settlement.last_change LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT r.trade_date, r.trade_month, earlier_run, later_run, c.*  -- noqa: AM04
    FROM compare.changes(earlier_run, later_run, most, (SELECT ba_ids FROM access.viewer)) AS c
    INNER JOIN settlement.run AS r ON r.run_id = later_run;
END;
COMMENT ON FUNCTION settlement.diff IS
'The rows of settlement.last_change for any two runs of one day or month, with at most `most` inputs for each line.';

CREATE OR REPLACE VIEW settlement.statement_history WITH (security_barrier) AS
SELECT * FROM books.statement_history  -- noqa: AM04
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.statement_history', 'Our line and CAISO''s bill on each statement.', ARRAY[
    ['statement_label', 'Label of the statement, such as T+9B; null for what was settled without one.'],
    ['published_date', 'When CAISO published the statement.'],
    ['amount', 'Our line on that statement''s inputs. A payment by CAISO is negative.'],
    ['change', 'Our line, less ours on the statement before; null on the first.'],
    ['billed', 'What CAISO billed on that statement; null if it has no amount that we can read.'],
    ['earlier_billed', 'What CAISO billed on the statement before.'],
    ['billed_change', 'CAISO''s correction: billed less earlier_billed.']
]);
