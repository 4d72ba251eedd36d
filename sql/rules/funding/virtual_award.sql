-- Tariff 11.2.4.6(a): a holder's virtual awards, with intertie schedules cut in real time counted among them.

-- The cut runs from the real-time schedule up to the day-ahead one. It counts where the bid segment under it is priced
-- beyond the day-ahead LMP, and where the real-time bid does not reach. Grain: SC, r, node, d'' m d h.
CREATE OR REPLACE VIEW funding.intertie_cut_hour AS
WITH cut AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, resource_id, node, direction, da_schedule,
        coalesce(rt_schedule, 0) AS rt_schedule, coalesce(rt_self_schedule, 0) AS rt_self_schedule
    FROM used.intertie_schedule_hour
    WHERE da_schedule > coalesce(rt_schedule, 0)
),

stacked AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, resource_id, node, direction, segment_price, segment_mw,
        sum(segment_mw) OVER (
            PARTITION BY run_id, trade_date, trade_hour, ba_id, resource_id, node, direction
            ORDER BY dim.id_order(segment)
        ) AS segment_top
    FROM used.intertie_bid_hour
),

-- The listed tie's SP-Tie price, else the nodal price, else that of the node's only tie.
price AS (
    SELECT
        run_id, trade_date, p.trade_hour, node,
        coalesce(
            max(p.lmp) FILTER (WHERE p.tie = t.tie), max(p.lmp) FILTER (WHERE p.tie = ''),
            CASE WHEN count(*) = 1 AND max(t.tie) IS NULL THEN max(p.lmp) END
        ) AS lmp
    FROM used.da_price AS p
    LEFT JOIN used.node_tie AS t USING (run_id, trade_date, node)
    GROUP BY run_id, trade_date, p.trade_hour, node
),

tested AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, resource_id, node, direction, c.da_schedule, c.rt_schedule,
        c.rt_self_schedule, b.segment_mw,
        CASE WHEN direction = 'I' THEN b.segment_price > p.lmp ELSE b.segment_price < p.lmp END AS is_beyond_lmp,
        CASE WHEN b.segment_mw IS NOT NULL THEN greatest(
            0,
            least(c.da_schedule, c.rt_self_schedule + b.segment_top)
            - greatest(c.rt_schedule, c.rt_self_schedule + b.segment_top - b.segment_mw)
        ) END AS cut_mw
    FROM cut AS c
    LEFT JOIN stacked AS b USING (run_id, trade_date, trade_hour, ba_id, resource_id, node, direction)
    LEFT JOIN price AS p USING (run_id, trade_date, trade_hour, node)
)

SELECT
    run_id, trade_date, trade_hour, ba_id, resource_id, node, direction,
    coalesce(bool_or(cut_mw > 0 AND is_beyond_lmp IS NULL), FALSE) AS lacks_price,
    coalesce(sum(cut_mw) FILTER (WHERE is_beyond_lmp), 0) AS priced_out_mw,
    greatest(0, da_schedule - greatest(rt_schedule, rt_self_schedule + coalesce(sum(segment_mw), 0))) AS unbid_mw
FROM tested
GROUP BY
    run_id, trade_date, trade_hour, ba_id, resource_id, node, direction, da_schedule, rt_schedule, rt_self_schedule;

CALL catalog.add_step('funding.intertie_cut_hour', 6700, 'Cuts of intertie schedules that count as virtual.', ARRAY[
    [
        'priced_out_mw', 'IntertieReductionPricedOutQuantity',
        'MW', 'Tariff 11.2.4.6(a)', 'Cut from an import bid above, or an export bid below, the day-ahead LMP.'
    ],
    ['unbid_mw', 'IntertieReductionUnbidQuantity', 'MW', 'Tariff 11.2.4.6(a)', 'Cut that no real-time bid covered.']
], needs => '{used.intertie_schedule_hour,result.funding_unit}');

-- A cut counts for each holder that its SC represents. Grain: B p m d h.
CREATE OR REPLACE VIEW funding.virtual_award_hour AS
WITH award AS (
    SELECT run_id, trade_date, trade_hour, ba_id, node, virtual_award AS mw FROM used.holder_injection_hour
    UNION ALL
    SELECT
        c.run_id, c.trade_date, c.trade_hour, r.ba_id, c.node,
        CASE WHEN c.direction = 'I' THEN 1 ELSE -1 END * (c.priced_out_mw + c.unbid_mw) AS mw
    FROM result.funding_intertie_cut_hour AS c
    INNER JOIN funding.represented AS r ON c.run_id = r.run_id AND c.trade_date = r.trade_date AND c.ba_id = r.sc_id
)

SELECT run_id, trade_date, trade_hour, ba_id, node, sum(mw) AS mw
FROM award
GROUP BY run_id, trade_date, trade_hour, ba_id, node
HAVING sum(mw) <> 0;

CALL catalog.add_step('funding.virtual_award_hour', 6700, 'What counts as each holder''s virtual awards.', ARRAY[
    ['mw', 'EffectiveVirtualAward', 'MW', 'Tariff 11.2.4.6(a)', 'Virtual awards and intertie cuts; supply is positive.']
], needs => '{result.funding_unit}');
