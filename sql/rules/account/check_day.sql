-- Findings about auctions and the day's balancing account.
CREATE OR REPLACE VIEW account.check_auction AS
SELECT
    run_id, trade_date, ba_id, 6798 AS charge_code, 'gap' AS severity, 'missing_auction_price' AS kind,
    format(
        'CRR %s of auction %s has no price of its own, and no clearing price at both ends, so it is not charged.',
        dim.list(array_agg(crr_id)), auction
    ) AS message
FROM result.account_award_day
WHERE price IS NULL
GROUP BY run_id, trade_date, ba_id, auction
UNION ALL
SELECT
    run_id, trade_date, '' AS ba_id, 6790 AS charge_code, x.severity, x.kind,
    format(x.wording, time_of_use, x.supplied, rule.cents(x.ours)) AS message
FROM result.account_awarded_revenue AS o
LEFT JOIN used.auction_revenue_month AS m USING (run_id, trade_date, time_of_use)
LEFT JOIN used.auction_revenue_season AS q USING (run_id, trade_date, time_of_use)
CROSS JOIN
    LATERAL (
        VALUES
        (
            'gap', 'missing_auction_price', NULL, NULL,
            o.unpriced_monthly_count > 0 AND m.run_id IS NULL OR o.unpriced_seasonal_count > 0 AND q.run_id IS NULL,
            'Auction revenue (%s) leaves out awards that have no price.'
        ),
        (
            'warning', 'supplied_differs', m.crr_monthly_auction_revenue, o.crr_monthly_auction_revenue, FALSE,
            'The supplied CRRMonthlyAuctionRevenue (%s) of $%s was used; the awards give $%s.'
        ),
        (
            'warning', 'supplied_differs', q.crr_seasonal_auction_revenue, o.crr_seasonal_auction_revenue, FALSE,
            'The supplied CRRSeasonalAuctionRevenue (%s) of $%s was used; the awards give $%s.'
        )
    ) AS x (severity, kind, supplied, ours, applies, wording)
WHERE x.applies OR abs(x.supplied - x.ours) > 0.01;

CALL catalog.add_check('account.check_auction', 6798, 'Awards with no price, and revenue that they do not give.');

CREATE OR REPLACE VIEW account.check_totals AS
SELECT run_id, trade_date, '' AS ba_id, 6790 AS charge_code, x.severity, x.kind, x.message
FROM result.rule_setting AS s
INNER JOIN result.account_balance_day AS b USING (run_id, trade_date)
INNER JOIN result.cc6700_caiso_day AS c USING (run_id, trade_date)
LEFT JOIN (SELECT DISTINCT run_id, trade_date FROM result.account_demand_day) AS demand USING (run_id, trade_date)
LEFT JOIN used.account_day AS a USING (run_id, trade_date)
CROSS JOIN
    LATERAL (
        VALUES
        (
            s.scope = 'participant' AND demand.run_id IS NOT NULL
            AND (b.balance IS NULL OR coalesce(b.net_demand, 0) = 0),
            'gap', 'missing_total',
            'CC 6790 is left out: a participant needs CAISO''s published ' || concat_ws(
                ', ',
                CASE WHEN b.balance IS NULL AND b.congestion_charge IS NULL THEN 'CAISODailyIFMCongestionCharge' END,
                CASE WHEN b.balance IS NULL AND b.crr_settlement IS NULL THEN 'CAISODailyCRRSettlementAmount' END,
                CASE WHEN b.balance IS NULL AND b.surplus IS NULL THEN 'CAISOTotalDailyCRRSurplusAmount' END,
                CASE WHEN coalesce(b.net_demand, 0) = 0 THEN 'CAISONetMeasuredDemand' END
            ) || '.'
        ),
        (
            s.scope = 'participant' AND demand.run_id IS NOT NULL AND b.balance IS NOT NULL
            AND b.auction_share IS NULL AND NOT b.is_published,
            'gap', 'no_auction_revenue',
            'Neither CRRMonthlyAuctionRevenue nor CRRSeasonalAuctionRevenue is loaded, so CC 6790 holds none.'
        ),
        (
            s.scope = 'market' AND demand.run_id IS NOT NULL AND b.crr_settlement <> 0 AND NOT c.has_energy_amount,
            'gap', 'no_congestion_charge',
            'CRRs were settled, but congestion revenue from energy is neither loaded nor worked out, '
            || 'so CC 6790 holds none.'
        ),
        (
            s.scope = 'market' AND rule.cents(b.unallocated_amount) <> 0, 'note', 'unallocated',
            format('No demand is loaded, so the balance of $%s is unallocated.', rule.cents(b.unallocated_amount))
        ),
        (
            s.scope = 'market' AND abs(a.caiso_net_measured_demand - b.net_demand) > 0.001, 'gap', 'supplied_differs',
            format(
                'CAISONetMeasuredDemand is %s, but the BAs that are loaded, and share the balance, add up to %s.',
                a.caiso_net_measured_demand, b.net_demand
            )
        ),
        (
            s.is_payment_suspended, 'note', 'payments_suspended',
            'CRR payments are suspended: they are shown as held, and are not in the lines.'
        )
    ) AS x (applies, severity, kind, message)
WHERE x.applies;

CALL catalog.add_check('account.check_totals', 6790, 'Totals that the balancing account lacks.', is_context => TRUE);

-- Money is conserved over the day: revenue and the CC 6700 and 6790 lines leave just the reserved surplus.
-- Each side is summed afresh, from the lines and from the smallest stored parts.
CREATE OR REPLACE VIEW account.check_day_balance AS
WITH term AS (
    SELECT run_id, trade_date, unrounded_amount AS amount, 0 AS odd_cents FROM result.line WHERE charge_code = 6700
    UNION ALL
    SELECT run_id, trade_date, unrounded_amount AS amount, amount - unrounded_amount AS odd_cents
    FROM result.line WHERE charge_code = 6790
    UNION ALL
    SELECT run_id, trade_date, ba_daily_crr_held_amount AS amount, 0 AS odd_cents FROM result.cc6700_ba_day
    UNION ALL
    SELECT run_id, trade_date, caiso_hourly_ifm_congestion_charge AS amount, 0 AS odd_cents
    FROM result.cc6700_caiso_hour
    UNION ALL
    SELECT run_id, trade_date, auction_share AS amount, 0 AS odd_cents FROM result.account_auction_share_day
    UNION ALL
    SELECT run_id, trade_date, -ba_daily_crr_surplus_amount AS amount, 0 AS odd_cents
    FROM result.cc6700_crr_constraint_day
    UNION ALL
    SELECT run_id, trade_date, -unallocated_amount AS amount, 0 AS odd_cents FROM result.account_balance_day
)

SELECT
    run_id, trade_date, '' AS ba_id, 6790 AS charge_code, 'error' AS severity, 'out_of_balance' AS kind,
    format(
        'Money is not conserved over the day: $%s is unaccounted for.', round(sum(t.amount) + sum(t.odd_cents), 6)
    ) AS message
FROM result.rule_setting AS s
INNER JOIN term AS t USING (run_id, trade_date)
WHERE s.scope = 'market'
GROUP BY run_id, trade_date, s.balance_tolerance
HAVING abs(sum(t.amount)) > s.balance_tolerance OR abs(sum(t.odd_cents)) > 0.005 + s.balance_tolerance;

CALL catalog.add_check('account.check_day_balance', 6790, 'The day''s money adds up to nothing.');
