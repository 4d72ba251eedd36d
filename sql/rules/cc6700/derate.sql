-- CC 6700 rule 9.1: hourly derates of MT_TOR CRRs. A CRR and hour with no row here is not derated.

-- The factor that the holding's intertie gives. Grain: B z M a' d'' m d h.
CREATE OR REPLACE VIEW cc6700.intertie_derate_hour AS
SELECT
    run_id, trade_date, i.trade_hour, c.ba_id, c.crr_id, c.crr_type, constraint_id, direction,
    CASE WHEN i.ttc = 0 THEN 0 ELSE rule.divide(i.otc, i.ttc) END AS ba_hourly_mt_tor_crr_derate_factor
FROM result.cc6700_netted_crr AS c
INNER JOIN used.intertie_capacity_hour AS i USING (run_id, trade_date, constraint_id, direction)
WHERE c.crr_type = 'MT_TOR' AND (i.ttc = 0 OR i.otc IS NOT NULL AND i.ttc IS NOT NULL);

CALL catalog.add_step('cc6700.intertie_derate_hour', 6700, 'Derate factors worked from OTC and TTC.', ARRAY[[
    'ba_hourly_mt_tor_crr_derate_factor', 'BAHourlyMTTORCRRDerateFactor',
    'factor', 'CC 6700 3.4 row 10', 'OTC / TTC of the holding''s intertie and direction.'
]], needs => '{used.intertie_capacity_hour}');

-- The factor that is used: a supplied one before ours. Grain: B z m d h.
CREATE OR REPLACE VIEW cc6700.crr_derate_hour AS
WITH factor AS (
    SELECT run_id, trade_date, trade_hour, ba_id, crr_id, ba_hourly_mt_tor_crr_derate_factor
    FROM used.crr_derate_hour
    UNION ALL
    SELECT o.run_id, o.trade_date, o.trade_hour, o.ba_id, o.crr_id, o.ba_hourly_mt_tor_crr_derate_factor
    FROM result.cc6700_intertie_derate_hour AS o
    WHERE NOT EXISTS (
        SELECT 1 FROM used.crr_derate_hour AS s
        WHERE
            s.run_id = o.run_id AND s.trade_date = o.trade_date AND s.trade_hour = o.trade_hour
            AND s.ba_id = o.ba_id AND s.crr_id = o.crr_id
    )
)

SELECT
    run_id, trade_date, trade_hour, ba_id, crr_id, 'MT_TOR' AS crr_type,
    min(ba_hourly_mt_tor_crr_derate_factor) AS derate_factor,
    sum(ba_hourly_mt_tor_crr_derate_factor) AS summed_factor,
    count(*)::numeric AS factor_count
FROM factor
GROUP BY run_id, trade_date, trade_hour, ba_id, crr_id;

CALL catalog.add_step('cc6700.crr_derate_hour', 6700, 'The derate of each MT_TOR CRR and hour.', workings => ARRAY[
    ['derate_factor', 'CRRDerateFactor', 'factor', 'CC 6700 rule 9.1', 'The lowest factor, which values the CRR.'],
    ['summed_factor', 'CRRSummedDerateFactor', 'factor', 'CC 6700 3.6.18', 'The factors summed, for the GMC quantity.'],
    ['factor_count', 'CRRDerateFactorCount', 'count', 'CC 6700 3.6.18', 'How many factors there are.']
]);
