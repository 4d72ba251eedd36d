-- How far a CMRI report can bear a statement out.

-- CMRI comes from CAISO too, so it may itself be at odds with holdings and prices. MCCs price energy alone, and CMRI
-- may hold or leave out an option's hours of no value.
CREATE OR REPLACE VIEW cc6700.cmri_at_odds AS
WITH unit AS (
    SELECT run_id, trade_date, trade_hour, ba_id, hedge_type, sum(notional) AS notional, sum(row_count) AS row_count
    FROM result.cc6700_cmri_unit_hour
    WHERE product_type IN ('', 'EN')
    GROUP BY run_id, trade_date, trade_hour, ba_id, hedge_type, crr_id
),

reported AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, sum(notional) AS whole,
        sum(notional) FILTER (WHERE hedge_type <> 'OPT' OR notional > 0) AS floored,
        compare.pooled(0.005 * sum(row_count), 0.005) AS allowance
    FROM unit
    GROUP BY run_id, trade_date, trade_hour, ba_id
)

SELECT
    run_id, trade_date, ba_id,
    format(
        'CMRI was set aside: it is $%s at odds with your holdings and prices, in hour %s. `validate` says where.',
        rule.cents(sum(g.gap)), dim.list(array_agg(trade_hour))
    ) AS reason
FROM result.cc6700_estimate_ba_hour AS e
INNER JOIN (SELECT DISTINCT run_id, trade_date, ba_id FROM result.cc6700_cmri_day) AS c
    USING (run_id, trade_date, ba_id)
LEFT JOIN reported AS r USING (run_id, trade_date, ba_id, trade_hour)
CROSS JOIN
    LATERAL (SELECT least(abs(e.notional_value - r.whole), abs(e.notional_value - coalesce(r.floored, 0))) AS gap) AS g
WHERE g.gap > e.rounding_allowance + coalesce(r.allowance, 0)
GROUP BY run_id, trade_date, ba_id;

CALL books.add_records(
    'cmri', '{cmri_detail,cmri_summary}', charge_code => 6700, are_revised => TRUE, set_aside => 'cc6700.cmri_at_odds'
);

-- Where CMRI is the basis, the units for which holdings and prices cannot show that it is whole.
CREATE OR REPLACE VIEW cc6700.unproven_cmri AS
SELECT run_id, trade_date, ba_id, coalesce(u.keys, '{}') AS keys
FROM result.cc6700_ba_basis AS b
LEFT JOIN (
    SELECT h.*, bool_and(h.is_priced) OVER (PARTITION BY h.run_id, h.trade_date, h.ba_id) AS is_all_priced
    FROM cc6700.held_unit AS h
) AS u USING (run_id, trade_date, ba_id)
LEFT JOIN (
    SELECT
        c.run_id, c.trade_date, c.ba_id, cc6700.unit_keys(c.crr_id, c.hedge_type) AS keys,
        sum(c.notional) AS notional
    FROM result.cc6700_cmri_unit_hour AS c
    WHERE c.product_type IN ('', 'EN')
    GROUP BY c.run_id, c.trade_date, c.ba_id, cc6700.unit_keys(c.crr_id, c.hedge_type)
) AS c USING (run_id, trade_date, ba_id, keys)
WHERE
    b.basis = 'cmri'
    AND (u.is_all_priced OR u.is_priced AND abs(u.value - coalesce(c.notional, 0)) <= u.allowance) IS NOT TRUE;
