-- Tariff 11.2.4.3: CC 6798, charged once on the term's first day, and each day's share of the auctions' revenue.

-- CAISO retains the proceeds of a purchase at a negative price. It is not known whether CC 6798 leaves them out, or
-- pays them for CC 6799 to take back, so the statement is followed: by CRR, or else by which its total is nearer to.
-- Grain: B z m d, and the auction.
CREATE OR REPLACE VIEW account.award_day AS
WITH award AS (
    SELECT
        run_id, trade_date, ba_id, crr_id, auction, time_of_use, source, sink, mw, price, amount,
        CASE WHEN mw > 0 AND price < 0 THEN amount END AS retained_amount
    FROM account.priced_award
    WHERE start_date = trade_date
),

stated AS NOT MATERIALIZED (
    SELECT run_id, trade_date, ba_id, crr_id, sum(value) AS amount
    FROM used.published
    WHERE determinant = 'BACRRAuctionAmount'
    GROUP BY run_id, trade_date, ba_id, crr_id
),

shown AS (
    SELECT
        a.*,
        coalesce(
            own.amount < 0,
            2 * total.amount
            < sum(2 * a.amount - coalesce(a.retained_amount, 0)) OVER (PARTITION BY a.run_id, a.trade_date, a.ba_id),
            FALSE
        ) AS is_gross
    FROM award AS a
    LEFT JOIN stated AS own
        ON a.run_id = own.run_id AND a.trade_date = own.trade_date AND a.ba_id = own.ba_id AND a.crr_id = own.crr_id
    LEFT JOIN stated AS total
        ON a.run_id = total.run_id AND a.trade_date = total.trade_date AND a.ba_id = total.ba_id AND total.crr_id = ''
)

SELECT
    run_id, trade_date, ba_id, crr_id, auction, time_of_use, source, sink, mw, price,
    CASE WHEN retained_amount IS NULL OR is_gross THEN amount ELSE 0 END AS charge_amount, retained_amount,
    CASE WHEN is_gross THEN retained_amount END AS gross_amount, is_gross
FROM shown;

CALL catalog.add_step('account.award_day', 6798, 'Auction awards whose term starts on the day.', ARRAY[
    ['charge_amount', 'BACRRAuctionAmount', '$', 'Tariff 11.2.4.3', 'MW x price; a charge is positive.'],
    [
        'retained_amount', 'BACRRAuctionRetainedAmount',
        '$', 'Tariff 11.2.4.3', 'Proceeds of a negatively priced purchase, which CAISO keeps as credit.'
    ]
], ARRAY[
    ['mw', 'CRRAuctionAwardQuantity', 'MW', 'Tariff 11.2.4.3', 'Megawatts bought, or sold if negative.'],
    ['price', 'CRRAuctionAwardPrice', '$/MW', 'Tariff 11.2.4.3', 'Price of the path, for the whole term.'],
    ['gross_amount', 'CRRAuctionGrossProceeds', '$', 'Ours', 'Retained proceeds that the statement pays under CC 6798.']
], needs => '{used.auction_award}');

CREATE OR REPLACE VIEW account.auction_line AS
SELECT
    run_id, trade_date, ba_id, 6798 AS charge_code, 'tariff' AS basis, rule.cents(sum(charge_amount)) AS amount,
    sum(charge_amount) AS unrounded_amount,
    rule.cents(coalesce(sum(retained_amount), 0) - coalesce(sum(gross_amount), 0)) AS held_amount
FROM result.account_award_day
WHERE charge_amount IS NOT NULL
GROUP BY run_id, trade_date, ba_id;

CALL catalog.add_line('account.auction_line', 6798);

-- The whole market's net revenue for this month and this season, retained proceeds included. Grain: t' m d.
CREATE OR REPLACE VIEW account.awarded_revenue AS
SELECT
    run_id, trade_date, a.time_of_use,
    count(*) FILTER (WHERE a.amount IS NULL AND NOT a.is_seasonal) AS unpriced_monthly_count,
    count(*) FILTER (WHERE a.amount IS NULL AND a.is_seasonal) AS unpriced_seasonal_count,
    sum(a.amount) FILTER (WHERE NOT a.is_seasonal) AS crr_monthly_auction_revenue,
    sum(a.amount) FILTER (WHERE a.is_seasonal) AS crr_seasonal_auction_revenue
FROM result.rule_setting AS s
INNER JOIN account.priced_award AS a USING (run_id, trade_date)
WHERE s.scope = 'market' AND (a.is_seasonal OR a.start_date >= dim.month_of(trade_date))
GROUP BY run_id, trade_date, a.time_of_use;

CALL catalog.add_step('account.awarded_revenue', 6790, 'Auction revenue of the day''s month and season.', ARRAY[
    ['crr_monthly_auction_revenue', 'CRRMonthlyAuctionRevenue', '$', 'Tariff 11.2.4.3', 'The month''s awards.'],
    ['crr_seasonal_auction_revenue', 'CRRSeasonalAuctionRevenue', '$', 'Tariff 11.2.4.3', 'The season''s awards.']
], needs => '{used.auction_award}');

-- A supplied revenue comes before ours. The hours are the calendar's, so that the days add up to the month.
-- Grain: t' m d.
CREATE OR REPLACE VIEW account.auction_share_day AS
WITH term AS (
    SELECT
        run_id, trade_date, time_of_use, crr_monthly_auction_revenue AS supplied_month,
        NULL::numeric AS supplied_season, NULL::numeric AS our_month, NULL::numeric AS our_season
    FROM used.auction_revenue_month
    UNION ALL
    SELECT
        run_id, trade_date, time_of_use, NULL AS supplied_month, crr_seasonal_auction_revenue AS supplied_season,
        NULL AS our_month, NULL AS our_season
    FROM used.auction_revenue_season
    UNION ALL
    SELECT
        run_id, trade_date, time_of_use, NULL AS supplied_month, NULL AS supplied_season,
        crr_monthly_auction_revenue AS our_month, crr_seasonal_auction_revenue AS our_season
    FROM result.account_awarded_revenue
),

revenue AS (
    SELECT
        run_id, trade_date, time_of_use,
        coalesce(sum(supplied_month), sum(our_month), 0)
        + rule.divide(coalesce(sum(supplied_season), sum(our_season), 0), 3) AS monthly_net_revenue,
        dim.hours_between(trade_date, trade_date, time_of_use) AS day_hours,
        dim.hours_between(dim.month_of(trade_date), dim.month_end(trade_date), time_of_use) AS month_hours
    FROM term
    GROUP BY run_id, trade_date, time_of_use
)

SELECT revenue.*, rule.divide(monthly_net_revenue * day_hours, month_hours) AS auction_share FROM revenue;

CALL catalog.add_step('account.auction_share_day', 6790, 'The day''s share of auction revenue.', ARRAY[[
    'auction_share', 'CAISODailyCRRAuctionRevenueAmount', '$', 'Tariff 11.2.4.3', 'The month''s revenue, by hours.'
]], ARRAY[
    ['monthly_net_revenue', 'MonthlyNetCRRAuctionRevenue', '$', 'Tariff 11.2.4.3', 'Monthly, and a third of seasonal.'],
    ['day_hours', 'DailyTOUHours', 'count', 'Tariff 11.2.4.3', 'The day''s hours of this time of use.'],
    ['month_hours', 'MonthlyTOUHours', 'count', 'Tariff 11.2.4.3', 'The month''s hours of this time of use.']
]);
