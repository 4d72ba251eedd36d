-- Why a CC 6700 line may be neither right nor wrong as far as own records can tell: see books.add_doubt.

-- CMRI comes from CAISO too, so it may itself be at odds with holdings and prices. MCCs price energy alone, and CMRI
-- may hold or leave out an option's hours of no value.
CREATE OR REPLACE VIEW cc6700.doubted_cmri AS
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
    run_id, trade_date, ba_id, 6700 AS charge_code, 'agreement' AS bars, rule.cents(sum(g.gap)) AS dollars,
    format(
        'CMRI is $%s at odds with your holdings and prices, in hour %s: `validate` says where.',
        rule.cents(sum(g.gap)), dim.list(array_agg(trade_hour))
    ) AS reason
FROM result.cc6700_ba_basis AS b
INNER JOIN result.cc6700_estimate_ba_hour AS e USING (run_id, trade_date, ba_id)
INNER JOIN reported AS r USING (run_id, trade_date, ba_id, trade_hour)
CROSS JOIN
    LATERAL (SELECT least(abs(e.notional_value - r.whole), abs(e.notional_value - coalesce(r.floored, 0))) AS gap) AS g
WHERE b.basis = 'cmri' AND g.gap > e.rounding_allowance + r.allowance
GROUP BY run_id, trade_date, ba_id;

CALL books.add_doubt('cc6700.doubted_cmri');

-- A notional that is on trust, for a unit that the BA's holdings lack that day, although it has loaded some.
CREATE OR REPLACE VIEW cc6700.doubted_units AS
WITH held AS (
    SELECT DISTINCT run_id, trade_date, ba_id, CASE hedge_type WHEN 'OPT' THEN crr_id ELSE '0' END AS unit
    FROM result.cc6700_netted_crr
),

stated AS (
    SELECT
        run_id, trade_date, ba_id, CASE s.hedge_type WHEN 'OPT' THEN s.crr_id ELSE '0' END AS unit,
        s.ba_daily_crr_notional_value AS notional
    FROM used.crr_constraint_day AS s
    INNER JOIN input.load AS l ON s.load_ids[1] = l.load_id
    WHERE s.ba_daily_crr_notional_value <> 0 AND l.statement_label IS NOT NULL
)

SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'agreement' AS bars, rule.cents(abs(sum(s.notional))) AS dollars,
    format(
        'The statement has %s, but your holdings for this day do not. Load the list for these dates.',
        dim.list(array_agg(CASE unit WHEN '0' THEN 'obligations' ELSE 'option ' || unit END))
    ) AS reason
FROM stated AS s
LEFT JOIN held AS h USING (run_id, trade_date, ba_id, unit)
WHERE
    h.unit IS NULL AND ba_id IN (
        SELECT t.ba_id FROM state.holding_term AS t
        WHERE t.table_name = 'holding' AND t.versions @> (SELECT state.holdings_now())
    )
GROUP BY run_id, trade_date, ba_id;

CALL books.add_doubt('cc6700.doubted_units');

-- A total that is not ours may only hold something that the statement does not show.
CREATE OR REPLACE VIEW cc6700.doubted_total AS
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'claim' AS bars, NULL::numeric AS dollars,
    'Ours is an estimate, and the statement shows no offsets to add to it.' AS reason
FROM result.cc6700_ba_basis AS b
LEFT JOIN used.crr_constraint_day AS s USING (run_id, trade_date, ba_id)
WHERE b.basis = 'estimate_with_offsets'
GROUP BY run_id, trade_date, ba_id
HAVING count(s.ba_daily_crr_offset_revenue) = 0
UNION ALL
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'claim' AS bars, NULL AS dollars,
    'The statement has pass-through bills that own records lack, and shows only their sum. Review them.' AS reason
FROM used.published AS p
LEFT JOIN used.crr_ptb_day AS b USING (run_id, trade_date, ba_id)
WHERE p.determinant = 'BADailyPTBChargeAdjustmentCRRSettlementAmount' AND p.value <> 0 AND b.ptb_amount IS NULL;

CALL books.add_doubt('cc6700.doubted_total');
