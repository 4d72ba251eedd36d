-- Views for a holder: the bases side by side, and the make-whole earned so far.
CREATE OR REPLACE VIEW settlement.crr_basis WITH (security_barrier) AS
SELECT
    run_id, trade_date, dim.month_of(trade_date) AS trade_month, ba_id::text, v.basis, v.basis = b.basis AS is_used,
    v.crr_id::text, v.hedge_type::text, v.crr_type::text, v.constraint_id::text, v.contingency_id::text,
    dim.fit(v.notional_value) AS notional_value, dim.fit(v.offset_revenue) AS offset_revenue,
    dim.fit(v.clawback_revenue) AS clawback_revenue, dim.fit(v.circular_revenue) AS circular_revenue
FROM state.current_run
INNER JOIN cc6700.basis_value AS v USING (run_id, trade_date)
LEFT JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.crr_basis', 'The four daily inputs of CC 6700, on every basis that has data.', ARRAY[
    ['is_used', 'Whether this is the basis of the BA''s line.'],
    ['notional_value', 'Notional value; positive when the holder is owed.'],
    ['offset_revenue', 'Share of the constraint''s deficit (negative) or surplus.'],
    ['clawback_revenue', 'Taken back for virtual awards.'],
    ['circular_revenue', 'Taken back for circular schedules.']
]);

-- CC 6701's own steps, in each of its versions, run on the days that are settled so far. Each step becomes a CTE that
-- has its table's name, and so takes that table's place.
DO $$
DECLARE
    query constant text := $query$(
        WITH run_day AS NOT MATERIALIZED (
            SELECT 0 AS run_id, dim.month_end(trade_date) AS trade_date, run_id AS day_run_id, trade_date AS day_date
            FROM state.current_run
            WHERE period = 'day' AND dim.month_end(trade_date) <@ %L::daterange
        ), %s
        SELECT
            dim.month_of(trade_date) AS trade_month, ba_id::text, crr_id::text, hedge_type::text, crr_type::text,
            dim.fit(sum(c.surplus)) AS surplus, dim.fit(sum(c.deficit)) AS deficit,
            dim.fit(u.monthly_crr_make_whole_payment) AS make_whole
        FROM account_unit_constraint_month AS c
        INNER JOIN account_unit_month AS u USING (run_id, trade_date, ba_id, crr_id, hedge_type, crr_type)
        WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer))
        GROUP BY trade_date, ba_id, crr_id, hedge_type, crr_type, u.monthly_crr_make_whole_payment
    )$query$;
BEGIN
    EXECUTE 'CREATE OR REPLACE VIEW settlement.make_whole_to_date WITH (security_barrier) AS ' || (
        SELECT string_agg(format(query, v.trade_dates, regexp_replace(s.ctes, s.tables, '\1', 'g')), ' UNION ALL ')
        FROM rule.version AS v, LATERAL (
            SELECT
                string_agg(
                    format('%s AS NOT MATERIALIZED (%s)', target, rtrim(pg_get_viewdef(name), ';')), ', ' ORDER BY depth
                ) AS ctes,
                format('result\.(run_day|%s)\M', string_agg(split_part(target, '.', 2), '|')) AS tables
            FROM catalog.steps_on(lower(v.trade_dates))
            WHERE charge_code = v.charge_code AND target NOT IN ('result.line', 'result.finding')
        ) AS s
        WHERE v.charge_code = 6701
    );
END
$$;

CALL catalog.describe('settlement.make_whole_to_date', 'The make-whole earned by the days settled so far.', ARRAY[
    ['surplus', 'Surplus reserved so far, over all constraints.'],
    ['deficit', 'Deficits so far; negative.'],
    ['make_whole', 'What CC 6701 would pay if the month closed now; positive.']
]);
