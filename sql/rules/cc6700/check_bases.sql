-- Findings about the choice of basis, and about inputs that were both supplied and worked out.
CREATE OR REPLACE VIEW cc6700.check_bases AS
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'warning' AS severity, 'partial_basis' AS kind,
    format(
        'The %s was passed over: %s.',
        CASE basis WHEN 'cmri' THEN 'CMRI report' ELSE 'set of shadow prices and shift factors' END, reason
    ) AS message
FROM result.cc6700_partial_basis
UNION ALL
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'gap' AS severity, 'missing_total' AS kind,
    'CRRs are left out: a participant''s offsets cannot be worked from its own rows. Load its bill determinants, its '
    || 'CMRI report or prices; or CAISOHourlyCRROffsetAmount and CAISOHourlyCRRPositiveDueAmount; or, for the whole '
    || 'market, set the scope to market.' AS message
FROM result.cc6700_ba_basis
WHERE basis = 'none'
UNION ALL
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'warning' AS severity, 'missing_total' AS kind,
    'The line is an estimate, with no offset: shift factors fund a participant only with CAISOHourlyCRROffsetAmount '
    || 'and CAISOHourlyCRRPositiveDueAmount for every binding case. For the whole market, set the scope to market.'
        AS message
FROM result.cc6700_ba_basis AS b
INNER JOIN result.funding_holder AS h USING (run_id, trade_date, ba_id)
WHERE b.basis = 'estimate' AND NOT h.has_offsets
UNION ALL
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'gap' AS severity, 'no_notional' AS kind,
    'The bill determinants have adjustments but no BADailyCRRNotionalValue, and the four come from one source.'
        AS message
FROM used.crr_constraint_day AS d
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
WHERE b.basis = 'determinants'
GROUP BY run_id, trade_date, ba_id
HAVING count(d.ba_daily_crr_notional_value) = 0
UNION ALL
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code,
    CASE WHEN o.is_guess AND b.basis = 'cmri' THEN 'gap' ELSE 'note' END AS severity, 'repeated_offset' AS kind,
    format(
        'CMRI gives several CRRs the same offset on %s, which was counted once.%s',
        dim.list(array_agg(o.constraint_id)),
        CASE WHEN o.is_guess THEN ' Their notionals are equal too, so it may be each one''s own share.' END
    ) AS message
FROM result.cc6700_cmri_offset_hour AS o
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
WHERE o.is_repeated
GROUP BY run_id, trade_date, ba_id, o.is_guess, b.basis;

CALL catalog.add_check('cc6700.check_bases', 6700, 'Bases that were passed over, or are short of something.');

CREATE OR REPLACE VIEW cc6700.check_supplied AS
WITH quantity AS (
    SELECT run_id, trade_date, ba_id, ba_daily_source_financial_node_crr_qty AS supplied, NULL::numeric AS ours
    FROM used.crr_source_day
    UNION ALL
    SELECT run_id, trade_date, ba_id, NULL AS supplied, ba_daily_source_financial_node_crr_qty AS ours
    FROM result.cc6700_source_day
),

pair AS (
    SELECT
        run_id, trade_date, ba_id, 'BADailySourceFinancialNodeCRRQty' AS name, 'all' AS place,
        sum(supplied) AS supplied, sum(ours) AS ours, 0.001 AS tolerance
    FROM quantity
    GROUP BY run_id, trade_date, ba_id
    UNION ALL
    SELECT
        run_id, trade_date, ba_id, 'BAHourlyMTTORCRRDerateFactor' AS name,
        format('hour %s of CRR %s', trade_hour, crr_id) AS place,
        s.ba_hourly_mt_tor_crr_derate_factor AS supplied, o.ba_hourly_mt_tor_crr_derate_factor AS ours,
        0.0001 AS tolerance
    FROM used.crr_derate_hour AS s
    INNER JOIN result.cc6700_intertie_derate_hour AS o USING (run_id, trade_date, trade_hour, ba_id, crr_id)
    UNION ALL
    SELECT
        run_id, trade_date, '' AS ba_id, 'CRRHourlyTOU' AS name, 'hour ' || trade_hour AS place,
        s.crr_hourly_tou AS supplied, o.crr_hourly_tou AS ours, 0 AS tolerance
    FROM used.tou_hour AS s
    INNER JOIN result.rule_hour AS o USING (run_id, trade_date, trade_hour)
    UNION ALL
    SELECT
        run_id, trade_date, '' AS ba_id, term AS name, 'hour ' || trade_hour AS place, s.amount AS supplied,
        o.amount AS ours, 0.01 AS tolerance
    FROM cc6700.supplied_revenue AS s
    INNER JOIN cc6700.worked_revenue AS o USING (run_id, trade_date, trade_hour, term)
)

SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'warning' AS severity, 'supplied_differs' AS kind,
    format(
        'The supplied %s was used, and differs from ours: %s.', name,
        dim.list(array_agg(format('%s against %s in %s', supplied, trim_scale(round(ours, 6)), place)), 5)
    ) AS message
FROM pair
WHERE abs(supplied - ours) > tolerance
GROUP BY run_id, trade_date, ba_id, name;

CALL catalog.add_check('cc6700.check_supplied', 6700, 'Supplied inputs that differ from what we work out.');
