-- Profit is worked out when it is asked for, from the current runs, and ties to settlement.statement_line.
-- Every amount here is positive when it is to the holder's good, but for a cost.
CREATE SCHEMA IF NOT EXISTS profit;
COMMENT ON SCHEMA profit IS 'Shares the CRR lines out among the CRRs as they are held.';

-- Shares keep eight places, so that a year of them still adds up to the cent.
CREATE OR REPLACE FUNCTION profit.kept(amount numeric) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT round(amount, 8)
$$;

-- The lines that count in profit. Only those that `is_shared` can be told by CRR or constraint.
CREATE OR REPLACE VIEW profit.line AS
SELECT
    trade_date, l.ba_id, charge_code, c.in_profit, charge_code IN (6700, 6701, 6798) AS is_shared, l.basis, l.amount,
    l.held_amount
FROM state.current_run
INNER JOIN result.line AS l USING (run_id, trade_date)
INNER JOIN rule.charge_code AS c USING (charge_code)
WHERE c.in_profit IS NOT NULL;

-- Each of the others has a row of its own, under the code's number.
CREATE OR REPLACE VIEW profit.unshared_line AS
SELECT
    trade_date, ba_id::text, 'CC ' || charge_code AS item,
    CASE WHEN in_profit = 'cost' THEN 0 ELSE -amount END AS adjustment,
    CASE WHEN in_profit = 'make_whole' THEN -amount ELSE 0 END AS make_whole,
    CASE WHEN in_profit = 'cost' THEN amount + held_amount ELSE 0 END AS cost
FROM profit.line
WHERE NOT is_shared;

-- The totals that a day's rows must add up to, and the parts of them that belong to no CRR or constraint.
CREATE OR REPLACE VIEW profit.line_day AS
WITH term AS (
    SELECT
        trade_date, l.ba_id, CASE WHEN l.in_profit = 'earning' THEN l.basis END AS basis,
        CASE WHEN l.in_profit <> 'cost' THEN -l.amount END AS earned,
        CASE WHEN l.in_profit = 'cost' THEN l.amount + l.held_amount END AS awarded,
        CASE WHEN l.in_profit <> 'cost' THEN l.held_amount END AS held, NULL::numeric AS pass_through
    FROM profit.line AS l
    WHERE l.is_shared
    UNION ALL
    SELECT
        trade_date, d.ba_id, NULL AS basis, NULL AS earned, NULL AS awarded, NULL AS held,
        -d.ba_daily_ptb_charge_adjustment_crr_settlement_amount AS pass_through
    FROM state.current_run
    INNER JOIN result.cc6700_ba_day AS d USING (run_id, trade_date)
)

SELECT
    trade_date, ba_id, max(basis) AS basis, coalesce(sum(earned), 0) AS earned, coalesce(sum(awarded), 0) AS awarded,
    coalesce(sum(held), 0) AS held, profit.kept(coalesce(sum(pass_through), 0)) AS pass_through
FROM term
GROUP BY trade_date, ba_id;

-- CC 6700 by unit and constraint. `adjustment` is the deficit, the clawback and the circular schedules.
CREATE OR REPLACE VIEW profit.unit_constraint_day AS
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
    profit.kept(coalesce(ba_daily_crr_notional_value, 0)) AS notional, ba_daily_crr_deficit_amount AS deficit,
    profit.kept(ba_daily_crr_constraint_settlement_value - coalesce(ba_daily_crr_notional_value, 0)) AS adjustment
FROM result.cc6700_crr_constraint_day;

-- What the daily floor gave back to an option.
CREATE OR REPLACE VIEW profit.option_floor_day AS
SELECT run_id, trade_date, ba_id, crr_id, profit.kept(-ba_daily_crr_interim_value) AS adjustment
FROM result.cc6700_crr_type_day
WHERE hedge_type = 'OPT' AND ba_daily_crr_interim_value < 0;

-- CC 6701 by unit and constraint. An option's cap lowers all its constraints alike.
CREATE OR REPLACE VIEW profit.make_whole_month AS
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, c.constraint_id, c.contingency_id, c.deficit,
    rule.divide(
        u.monthly_crr_make_whole_payment * c.eligible_amount,
        sum(c.eligible_amount) OVER (PARTITION BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type)
    ) AS make_whole
FROM result.account_unit_constraint_month AS c
INNER JOIN result.account_unit_month AS u USING (run_id, trade_date, ba_id, crr_id, hedge_type, crr_type)
WHERE c.eligible_amount > 0;

-- The CC 6700 lines whose statement has inputs that are wrong, with no question left open.
CREATE OR REPLACE VIEW profit.disputed_line AS
SELECT r.run_id, r.trade_date, l.ba_id::text, c.shadow_run_id, l.basis
FROM state.current_run AS r
INNER JOIN state.current_comparison USING (trade_date, period)
INNER JOIN result.comparison AS c USING (comparison_id, run_id)
INNER JOIN books.answered_line AS l USING (comparison_id)
WHERE
    r.period = 'day' AND l.charge_code = 6700 AND l.verdict = 'differs' AND l.questions = 0
    AND l.shadow <> l.recomputed;
