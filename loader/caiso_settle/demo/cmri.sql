-- noqa: disable=RF05
-- The CMRI details report that CAISO would give BA $3 for the days $1 to $2: each CRR's value on each constraint,
-- with its share of its unit's offset. An option that is worth nothing in an hour has no unit, and so no row.
WITH valued AS (
    SELECT
        trade_date, trade_hour, c.ba_id, c.crr_id, c.hedge_type, c.crr_type, c.mw, constraint_id, contingency_id,
        CASE c.hedge_type WHEN 'OPT' THEN c.crr_id ELSE '0' END AS unit_id,
        sum(c.mw * k.da_shadow_price * f.da_shift_factor * CASE f.node WHEN c.source THEN 1 ELSE -1 END) AS notional
    FROM settlement.cc6700_crr_hour AS c
    INNER JOIN settlement.input_shift_factor_hour AS f USING (trade_date, trade_hour)
    INNER JOIN settlement.input_constraint_hour AS k USING (trade_date, trade_hour, constraint_id, contingency_id)
    WHERE trade_date BETWEEN $1 AND $2 AND c.ba_id = $3 AND f.node IN (c.source, c.sink)
    GROUP BY trade_date, trade_hour, c.ba_id, c.crr_id, c.hedge_type, c.crr_type, c.mw, constraint_id, contingency_id
)

SELECT
    trade_date + interval '1 hour' * (trade_hour - 1) AS "Start Date",
    trade_date + interval '1 hour' * trade_hour AS "End Date",
    ba_id AS "SC ID", 'EN' AS "Product Type", constraint_id AS "Transmission Constraint ID",
    contingency_id AS "Constraint Case", v.crr_id AS "CRR ID", v.hedge_type AS "Hedge Type", v.crr_type AS "CRR Type",
    round(v.notional, 5) AS "Notional Revenue ($)",
    round(coalesce(u.offset_amount * v.notional / nullif(u.notional_crr_value, 0), 0), 5) AS "Offset Revenue ($)",
    0 AS "CRR Clawback Revenue ($)", 0 AS "Circular Scheduling Revenue ($)", 1 AS "Derate Factor",
    v.mw AS "CRR Award MW"
FROM valued AS v
INNER JOIN settlement.funding_unit_hour AS u USING (trade_date, trade_hour, ba_id, constraint_id, contingency_id)
WHERE v.unit_id = u.crr_id AND trade_date BETWEEN $1 AND $2
ORDER BY trade_date, trade_hour, v.crr_id, constraint_id
