-- Findings about holdings and their derates.
CREATE OR REPLACE VIEW cc6700.check_owners AS
WITH claim AS (
    SELECT run_id, trade_date, 'holdings' AS origin, crr_id, ba_id FROM used.holding
    UNION ALL
    SELECT run_id, trade_date, 'bill determinants' AS origin, crr_id, ba_id
    FROM used.crr_constraint_day WHERE hedge_type = 'OPT' AND crr_id NOT IN ('', '0')
    UNION ALL
    SELECT run_id, trade_date, 'bill determinants' AS origin, crr_id, ba_id
    FROM used.crr_source_day WHERE crr_id NOT IN ('', '0')
)

SELECT
    run_id, trade_date, '' AS ba_id, 6700 AS charge_code, 'error' AS severity, 'two_owners' AS kind,
    format('CRR %s has two owners in the %s: BA %s and BA %s.', crr_id, origin, min(ba_id), max(ba_id)) AS message
FROM claim
GROUP BY run_id, trade_date, origin, crr_id
HAVING min(ba_id) <> max(ba_id);

CALL catalog.add_check('cc6700.check_owners', 6700, 'A CRR has one owner on a day.');
CALL catalog.skip_unless('cc6700.check_owners', 'engine.has_several_bas($1)');

CREATE OR REPLACE VIEW cc6700.check_options AS
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'gap' AS severity, 'negative_option' AS kind,
    format(
        'Option %s has negative MW. Options are not netted, and the daily floor makes a sale worth 0: '
        || 'lower the MW of the option that was sold instead.', dim.list(array_agg(crr_id))
    ) AS message
FROM result.cc6700_netted_crr
WHERE hedge_type = 'OPT' AND mw < 0
GROUP BY run_id, trade_date, ba_id
UNION ALL
SELECT DISTINCT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'warning' AS severity, 'option_without_id' AS kind,
    'Options with no crr_id were floored as one CRR.' AS message
FROM result.cc6700_crr_type_day
WHERE hedge_type = 'OPT' AND crr_id = '';

CALL catalog.add_check('cc6700.check_options', 6700, 'Options that the daily floor may misvalue.');

CREATE OR REPLACE VIEW cc6700.check_derates AS
SELECT
    run_id, trade_date, c.ba_id, 6700 AS charge_code, 'warning' AS severity,
    CASE WHEN i.ttc = 0 THEN 'zero_ttc' ELSE 'half_a_derate' END AS kind,
    format(
        CASE
            WHEN i.ttc = 0 THEN 'TTC of %s (%s) is 0 in hours %s, which gives CRR %s a derate factor of 0.'
            ELSE '%s (%s) has only one of OTC and TTC in hours %s, so they do not derate CRR %s.'
        END,
        constraint_id, direction, dim.list(array_agg(i.trade_hour)), c.crr_id
    ) AS message
FROM result.cc6700_netted_crr AS c
INNER JOIN used.intertie_capacity_hour AS i USING (run_id, trade_date, constraint_id, direction)
WHERE c.crr_type = 'MT_TOR' AND (i.ttc = 0 OR i.otc IS NULL OR i.ttc IS NULL)
GROUP BY run_id, trade_date, c.ba_id, c.crr_id, constraint_id, direction, i.ttc = 0
UNION ALL
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'warning' AS severity, 'two_derate_factors' AS kind,
    format(
        'CRR %s has more than one derate factor in hours %s. The lower values it; the GMC quantity sums them.',
        crr_id, dim.list(array_agg(trade_hour))
    ) AS message
FROM result.cc6700_crr_derate_hour
WHERE factor_count > 1
GROUP BY run_id, trade_date, ba_id, crr_id;

CALL catalog.add_check('cc6700.check_derates', 6700, 'Derates that need a look.');
