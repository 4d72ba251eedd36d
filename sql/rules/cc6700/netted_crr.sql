-- CC 6700 rules 1.2.7 and 1.2.8: the day's holdings, netted.
-- A holder's obligations between two nodes, with one time of use and one class (AUC, or any other type), become one
-- CRR, under the lowest ID among those that point the net way. Options and MT_TOR stand alone. Grain: B z m d.
CREATE OR REPLACE VIEW cc6700.netted_crr AS
WITH directed AS (
    SELECT
        run_id, trade_date, ba_id, time_of_use, crr_type = 'AUC' AS is_auctioned,
        least(source, sink) AS node_a, greatest(source, sink) AS node_b,
        CASE WHEN source < sink THEN mw ELSE -mw END AS mw,
        ARRAY[dim.id_order(crr_id), crr_id, crr_type] AS age_id_type
    FROM used.holding
    WHERE hedge_type = 'OBL' AND crr_type <> 'MT_TOR' AND source <> sink
),

path AS (
    SELECT
        run_id, trade_date, ba_id, time_of_use, node_a, node_b, sum(mw) AS mw,
        CASE
            WHEN sum(mw) > 0 THEN min(age_id_type) FILTER (WHERE mw > 0)
            ELSE min(age_id_type) FILTER (WHERE mw < 0)
        END AS oldest
    FROM directed
    GROUP BY run_id, trade_date, ba_id, time_of_use, is_auctioned, node_a, node_b
)

SELECT
    run_id, trade_date, ba_id, oldest[2] AS crr_id, 'OBL' AS hedge_type, oldest[3] AS crr_type, time_of_use,
    CASE WHEN mw > 0 THEN node_a ELSE node_b END AS source,
    CASE WHEN mw > 0 THEN node_b ELSE node_a END AS sink,
    '' AS constraint_id, '' AS direction, abs(mw) AS mw
FROM path
WHERE mw <> 0
UNION ALL
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, time_of_use, source, sink, constraint_id, direction, mw
FROM used.holding
WHERE (hedge_type = 'OPT' OR crr_type = 'MT_TOR') AND source <> sink AND mw <> 0;

CALL catalog.add_step('cc6700.netted_crr', 6700, 'The CRRs held on the day, after netting.', workings => ARRAY[
    ['mw', 'NettedCRRQuantity', 'MW', 'CC 6700 rule 1.2.7', 'Megawatts from source to sink, after netting.']
]);
