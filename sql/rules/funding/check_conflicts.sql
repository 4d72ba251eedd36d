-- Findings about cases that were given several shadow prices for one hour or quarter. They are neither added nor picked
-- from: the case has no price then, until one is loaded as DAShadowPrice or FMMShadowPrice.

CREATE OR REPLACE VIEW funding.da_conflict AS
SELECT
    run_id, trade_date, trade_hour, constraint_id, contingency_id,
    format(
        '%s has the day-ahead shadow prices %s in hour %s. None was used: load the right one as DAShadowPrice.',
        concat_ws(' / ', constraint_id, nullif(contingency_id, '')),
        dim.list(array_agg(x.da_conflicting_shadow_price)), trade_hour
    ) AS message
FROM used.constraint_conflict_hour AS x
LEFT JOIN used.constraint_hour AS c USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
WHERE c.da_shadow_price IS NULL
GROUP BY run_id, trade_date, trade_hour, constraint_id, contingency_id;

-- A holder needs the price if it has CRRs in that hour, and they are valued from shift factors, or would have been.
-- The whole market needs it for its congestion revenue, unless that is supplied.
CREATE OR REPLACE VIEW funding.check_da_conflicts AS
WITH held AS (
    SELECT DISTINCT run_id, trade_date, ba_id, time_of_use FROM result.cc6700_netted_crr
),

factored AS (
    SELECT DISTINCT run_id, trade_date, trade_hour, constraint_id, contingency_id FROM used.shift_factor_hour
)

SELECT run_id, trade_date, ba_id, 6700 AS charge_code, 'gap' AS severity, 'two_shadow_prices' AS kind, x.message
FROM result.rule_setting AS s
INNER JOIN funding.da_conflict AS x USING (run_id, trade_date)
INNER JOIN result.rule_hour USING (run_id, trade_date, trade_hour)
INNER JOIN held USING (run_id, trade_date, time_of_use)
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
LEFT JOIN factored AS f USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
WHERE NOT s.is_dam_suspended AND (b.basis = 'funding' OR b.basis IN ('estimate', 'none') AND f.run_id IS NOT NULL)
UNION ALL
SELECT run_id, trade_date, '' AS ba_id, 6790 AS charge_code, 'gap' AS severity, 'two_shadow_prices' AS kind, x.message
FROM result.rule_setting AS s
INNER JOIN funding.da_conflict AS x USING (run_id, trade_date)
LEFT JOIN used.congestion_hour AS given USING (run_id, trade_date, trade_hour)
WHERE s.scope = 'market' AND NOT s.is_dam_suspended AND given.energy_amount IS NULL;

CALL catalog.add_check(
    'funding.check_da_conflicts', 6700, 'Day-ahead shadow prices that the run needs, and that contradict each other.',
    needs => '{used.constraint_conflict_hour}'
);

-- An FMM price matters only to the clawback, so only to a holder with virtual awards in that hour.
CREATE OR REPLACE VIEW funding.check_fmm_conflicts AS
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code,
    CASE b.basis WHEN 'funding' THEN 'gap' ELSE 'warning' END AS severity, 'two_shadow_prices' AS kind,
    format(
        '%s has the FMM shadow prices %s in hour %s, quarter %s. None was used: load the right one as FMMShadowPrice.',
        concat_ws(' / ', constraint_id, nullif(contingency_id, '')),
        dim.list(array_agg(x.fmm_conflicting_shadow_price)), trade_hour, trade_interval
    ) AS message
FROM used.constraint_conflict_quarter AS x
LEFT JOIN used.constraint_quarter AS c
    USING (run_id, trade_date, trade_hour, trade_interval, constraint_id, contingency_id)
INNER JOIN (SELECT DISTINCT run_id, trade_date, trade_hour, ba_id FROM result.funding_virtual_award_hour) AS v
    USING (run_id, trade_date, trade_hour)
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
WHERE c.fmm_shadow_price IS NULL
GROUP BY run_id, trade_date, trade_hour, trade_interval, constraint_id, contingency_id, ba_id, b.basis;

CALL catalog.add_check(
    'funding.check_fmm_conflicts', 6700, 'FMM shadow prices that a clawback needs, and that contradict each other.',
    needs => '{used.constraint_conflict_quarter,result.funding_virtual_award_hour}'
);
