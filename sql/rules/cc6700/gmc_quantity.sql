-- CC 6700 3.6.16 to 3.6.19: the megawatts on which the grid management charge for CRRs is billed.

-- The source quantity that the netted holdings give. Grain: B A A' Q p z t' M H' m d.
CREATE OR REPLACE VIEW cc6700.source_day AS
SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, time_of_use,
    CASE WHEN source LIKE '%-APND' THEN source ELSE '' END AS apnode, '' AS apnode_type, '' AS intertie,
    CASE WHEN source LIKE '%-APND' THEN '' ELSE source END AS pnode,
    mw AS ba_daily_source_financial_node_crr_qty
FROM result.cc6700_netted_crr;

CALL catalog.add_step('cc6700.source_day', 6700, 'Source quantities, from the netted holdings.', ARRAY[[
    'ba_daily_source_financial_node_crr_qty', 'BADailySourceFinancialNodeCRRQty',
    'MW', 'CC 6700 3.4 row 2', 'Megawatts of a netted CRR at its source.'
]]);

-- A BA's supplied quantities come before ours. Only MT_TOR needs its CRRs kept apart. Grain: B m d h.
CREATE OR REPLACE VIEW cc6700.ba_hour AS
WITH quantity AS (
    SELECT run_id, trade_date, ba_id, crr_id, crr_type, time_of_use, ba_daily_source_financial_node_crr_qty AS mw
    FROM used.crr_source_day
    UNION ALL
    SELECT
        o.run_id, o.trade_date, o.ba_id, o.crr_id, o.crr_type, o.time_of_use,
        o.ba_daily_source_financial_node_crr_qty AS mw
    FROM result.cc6700_source_day AS o
    WHERE NOT EXISTS (
        SELECT 1 FROM used.crr_source_day AS s
        WHERE s.run_id = o.run_id AND s.trade_date = o.trade_date AND s.ba_id = o.ba_id
    )
),

grouped AS (
    SELECT
        run_id, trade_date, ba_id, crr_type, time_of_use,
        CASE WHEN crr_type = 'MT_TOR' THEN crr_id ELSE '' END AS crr_id, sum(mw) AS mw
    FROM quantity
    GROUP BY run_id, trade_date, ba_id, crr_type, time_of_use, CASE WHEN crr_type = 'MT_TOR' THEN crr_id ELSE '' END
),

hourly AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id,
        sum(q.mw) FILTER (WHERE crr_type <> 'MT_TOR') AS ba_hourly_source_crr_non_mt_tor_quantity,
        sum(q.mw * coalesce(d.summed_factor, 1)) FILTER (WHERE crr_type = 'MT_TOR')
            AS ba_hourly_source_crr_mt_tor_quantity
    FROM grouped AS q
    INNER JOIN result.rule_hour USING (run_id, trade_date, time_of_use)
    LEFT JOIN result.cc6700_crr_derate_hour AS d USING (run_id, trade_date, trade_hour, ba_id, crr_id, crr_type)
    GROUP BY run_id, trade_date, trade_hour, ba_id
)

SELECT
    hourly.*,
    coalesce(ba_hourly_source_crr_non_mt_tor_quantity, 0) + coalesce(ba_hourly_source_crr_mt_tor_quantity, 0)
        AS ba_hourly_source_crr_totals_quantity
FROM hourly;

CALL catalog.add_step('cc6700.ba_hour', 6700, 'GMC quantities per BA and hour.', ARRAY[
    [
        'ba_hourly_source_crr_non_mt_tor_quantity', 'BAHourlySourceCRR_NONMT_TORQuantity',
        'MW', 'CC 6700 3.6.17', 'CRRs valid in the hour, other than MT_TOR.'
    ],
    [
        'ba_hourly_source_crr_mt_tor_quantity', 'BAHourlySourceCRR_MT_TORQuantity',
        'MW', 'CC 6700 3.6.18', 'MT_TOR CRRs valid in the hour, derated.'
    ],
    [
        'ba_hourly_source_crr_totals_quantity', 'BAHourlySourceCRRTotalsQuantity',
        'MW', 'CC 6700 3.6.16', 'All CRRs valid in the hour.'
    ]
]);

-- Grain: B m d.
CREATE OR REPLACE VIEW cc6700.ba_quantity_day AS
SELECT run_id, trade_date, ba_id, sum(ba_hourly_source_crr_totals_quantity) AS ba_daily_source_crr_totals_quantity
FROM result.cc6700_ba_hour
GROUP BY run_id, trade_date, ba_id;

CALL catalog.add_step('cc6700.ba_quantity_day', 6700, 'GMC quantity per BA and day.', ARRAY[
    ['ba_daily_source_crr_totals_quantity', 'BADailySourceCRRTotalsQuantity', 'MW', 'CC 6700 3.6.19', 'Hours, summed.']
]);
