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
        'it is $%s at odds with holdings and prices, in hour %s. `validate` says where.',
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

-- A statement that shows its units is held against CMRI for those that are not at odds. With only totals, or with
-- prices of its own that may be what is wrong, the whole report is set aside.
CREATE OR REPLACE VIEW cc6700.cmri_set_aside AS
SELECT run_id, trade_date, ba_id, 'CMRI was set aside: ' || o.reason AS reason
FROM cc6700.cmri_at_odds AS o
LEFT JOIN cc6700.stated_grain AS g USING (run_id, trade_date, ba_id)
WHERE g.has_tor IS NULL OR EXISTS (
    SELECT 1 FROM used.da_price AS p INNER JOIN input.load AS l ON l.load_id = any(p.load_ids)
    WHERE p.run_id = o.run_id AND p.trade_date = o.trade_date AND l.statement_label IS NOT NULL
);

CALL books.add_records(
    'cmri', '{cmri_detail,cmri_summary}', charge_code => 6700, are_revised => TRUE,
    set_aside => 'cc6700.cmri_set_aside'
);

-- Each held unit of a BA that has CMRI. `fits` is null where the unit lacks a price.
CREATE OR REPLACE VIEW cc6700.cmri_unit AS
WITH hourly AS (
    SELECT
        run_id, trade_date, ba_id, cc6700.unit_keys(crr_id, hedge_type) AS keys, sum(notional) AS whole,
        CASE hedge_type WHEN 'OPT' THEN greatest(sum(notional), 0) END AS floored
    FROM result.cc6700_cmri_unit_hour
    WHERE product_type IN ('', 'EN')
    GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, trade_hour
)

SELECT
    run_id, trade_date, ba_id, keys,
    CASE
        WHEN u.is_priced
            THEN least(abs(u.value - coalesce(sum(c.whole), 0)), abs(u.value - sum(c.floored))) <= u.allowance
    END AS fits
FROM (SELECT DISTINCT run_id, trade_date, ba_id FROM result.cc6700_cmri_day) AS reported
INNER JOIN cc6700.held_unit AS u USING (run_id, trade_date, ba_id)
LEFT JOIN hourly AS c USING (run_id, trade_date, ba_id, keys)
GROUP BY run_id, trade_date, ba_id, keys, u.is_priced, u.value, u.allowance;

-- The BAs whose CMRI is at odds, and the units for which it holds all the same.
CREATE OR REPLACE VIEW cc6700.cmri_in_part AS
SELECT run_id, trade_date, ba_id, o.reason, coalesce(array_agg(u.keys) FILTER (WHERE u.fits), '{}') AS units
FROM cc6700.cmri_at_odds AS o INNER JOIN cc6700.cmri_unit AS u USING (run_id, trade_date, ba_id)
GROUP BY run_id, trade_date, ba_id, o.reason;

-- Where CMRI is the basis, the units for which holdings and prices cannot show that it is whole.
CREATE OR REPLACE VIEW cc6700.unproven_cmri AS
SELECT run_id, trade_date, ba_id, coalesce(u.keys, '{}') AS keys
FROM (SELECT DISTINCT run_id, trade_date, ba_id FROM result.cc6700_cmri_day) AS reported
LEFT JOIN (
    SELECT k.*, bool_and(k.fits IS NOT NULL) OVER (PARTITION BY k.run_id, k.trade_date, k.ba_id) AS is_all_priced
    FROM cc6700.cmri_unit AS k
) AS u USING (run_id, trade_date, ba_id)
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
WHERE b.basis = 'cmri' AND (u.is_all_priced OR u.fits) IS NOT TRUE;
