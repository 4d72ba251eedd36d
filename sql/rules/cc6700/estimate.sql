-- The `estimate` basis: notional values from holdings and prices alone (CC 6700 rules 1.2.6 to 2.2).

-- Each CRR in each hour of its time of use. An option is floored hour by hour. Grain: B z m d h.
CREATE OR REPLACE VIEW cc6700.crr_hour AS
SELECT
    c.run_id, c.trade_date, h.trade_hour, c.ba_id, c.crr_id, c.hedge_type, c.crr_type, c.time_of_use,
    c.source, c.sink, c.mw, coalesce(d.derate_factor, 1) AS derate_factor,
    at_source.mcc AS source_mcc, at_sink.mcc AS sink_mcc,
    c.mw * coalesce(d.derate_factor, 1) * CASE
        WHEN c.hedge_type = 'OPT' THEN greatest(0, at_sink.mcc - at_source.mcc)
        ELSE at_sink.mcc - at_source.mcc
    END AS notional_value
FROM result.cc6700_netted_crr AS c
INNER JOIN result.rule_hour AS h USING (run_id, trade_date, time_of_use)
LEFT JOIN result.cc6700_crr_derate_hour AS d USING (run_id, trade_date, trade_hour, ba_id, crr_id, crr_type)
INNER JOIN result.cc6700_node_price AS at_source
    ON
        c.run_id = at_source.run_id AND c.trade_date = at_source.trade_date
        AND h.trade_hour = at_source.trade_hour AND c.source = at_source.node
INNER JOIN result.cc6700_node_price AS at_sink
    ON
        c.run_id = at_sink.run_id AND c.trade_date = at_sink.trade_date
        AND h.trade_hour = at_sink.trade_hour AND c.sink = at_sink.node;

CALL catalog.add_step('cc6700.crr_hour', 6700, 'The value of each netted CRR in each hour, from prices.', ARRAY[[
    'notional_value', 'BAHourlyCRRNotionalValue',
    '$', 'Tariff, Appendix A: Notional CRR Value', 'MW x derate x (sink MCC - source MCC); an option is floored at 0.'
]], ARRAY[
    ['mw', 'HourlyCRRQuantity', 'MW', 'CC 6700 rule 1.2.6', 'Netted megawatts, before any derate.'],
    ['derate_factor', 'HourlyCRRDerateFactor', 'factor', 'CC 6700 rule 9.1', 'Derate factor; 1 when there is none.'],
    ['source_mcc', 'CRRSourceMCC', '$/MWh', 'CC 6700 rule 2.3.1', 'Price at the source.'],
    ['sink_mcc', 'CRRSinkMCC', '$/MWh', 'CC 6700 rule 2.3', 'Price at the sink.']
], keys => '{trade_hour,ba_id,crr_id,hedge_type,crr_type}', needs => '{result.cc6700_node_price}');

-- Grain: B z H' M m d.
CREATE OR REPLACE VIEW cc6700.estimate_day AS
SELECT run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, sum(notional_value) AS notional_value
FROM result.cc6700_crr_hour
GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type;

CALL catalog.add_step('cc6700.estimate_day', 6700, 'The estimate of each CRR''s day.', workings => ARRAY[
    ['notional_value', 'EstimatedDailyCRRNotionalValue', '$', 'CC 6700 rule 1.1.1', 'Its hours, summed.']
]);

-- A holder's hours in which every CRR has its prices. The other bases are measured against these. Grain: B m d h.
CREATE OR REPLACE VIEW cc6700.estimate_ba_hour AS
WITH valued AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, time_of_use, count(*) AS crr_count,
        sum(notional_value) AS notional_value, sum(abs(mw)) AS mw
    FROM result.cc6700_crr_hour
    GROUP BY run_id, trade_date, trade_hour, ba_id, time_of_use
),

held AS (
    SELECT run_id, trade_date, ba_id, time_of_use, count(*) AS crr_count
    FROM result.cc6700_netted_crr
    GROUP BY run_id, trade_date, ba_id, time_of_use
)

SELECT
    run_id, trade_date, valued.trade_hour, ba_id, valued.notional_value,
    0.005 * crr_count + 0.00001 * valued.mw AS rounding_allowance
FROM valued
INNER JOIN held USING (run_id, trade_date, ba_id, time_of_use, crr_count);

CALL catalog.add_step('cc6700.estimate_ba_hour', 6700, 'The estimate of each fully priced hour.', workings => ARRAY[
    ['notional_value', 'EstimatedBAHourlyCRRNotionalValue', '$', 'CC 6700 rule 3.0', 'All the holder''s CRRs.'],
    [
        'rounding_allowance', 'EstimateRoundingAllowance',
        '$', 'Ours', 'What amounts published in cents, and prices to five places, can be off by.'
    ]
], needs => '{result.cc6700_crr_hour}');
