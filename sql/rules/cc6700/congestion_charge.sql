-- CC 6700 3.6.20: the IFM congestion charge, which is the sum of the other codes' day-ahead congestion revenue.

-- The terms that a file supplies, under their names in the guide.
CREATE OR REPLACE VIEW cc6700.supplied_revenue AS
SELECT s.run_id, s.trade_date, s.trade_hour, t.term, t.amount
FROM used.congestion_hour AS s
CROSS JOIN
    LATERAL (
        VALUES
        ('CAISOTotalNetHourlyDAEnergyCongestionNetOfCreditsAmt', s.energy_amount),
        ('CAISOHourlyTotalDACongestionSpinAmount', s.spin_amount),
        ('CAISOHourlyTotalDACongestionNonSpinAmount', s.non_spin_amount),
        ('CAISOHourlyTotalDACongestionRegUpAmount', s.reg_up_amount),
        ('CAISOHourlyTotalDACongestionRegDownAmount', s.reg_down_amount),
        ('CAISOTotalHourlyDAVirtualAwardCongAmount', s.virtual_award_amount)
    ) AS t (term, amount);

-- The terms that the run works out. Each code feeds its own, with catalog.add_feed.
CREATE OR REPLACE VIEW cc6700.worked_revenue AS
SELECT
    NULL::integer AS run_id, NULL::date AS trade_date, NULL::smallint AS trade_hour, NULL::text AS term,
    NULL::numeric AS amount
WHERE FALSE;

-- A supplied term comes before the one that was worked out. Grain: m d h.
CREATE OR REPLACE VIEW cc6700.caiso_hour AS
WITH revenue AS (
    SELECT run_id, trade_date, trade_hour, term, amount FROM cc6700.supplied_revenue
    UNION ALL
    SELECT run_id, trade_date, trade_hour, term, w.amount
    FROM cc6700.worked_revenue AS w
    LEFT JOIN cc6700.supplied_revenue AS s USING (run_id, trade_date, trade_hour, term)
    WHERE s.amount IS NULL
)

SELECT
    run_id, trade_date, trade_hour,
    count(amount) FILTER (WHERE term = 'CAISOTotalNetHourlyDAEnergyCongestionNetOfCreditsAmt') > 0 AS has_energy_amount,
    coalesce(sum(amount), 0) AS caiso_hourly_ifm_congestion_charge
FROM revenue
GROUP BY run_id, trade_date, trade_hour;

CALL catalog.add_step('cc6700.caiso_hour', 6700, 'The IFM congestion charge of each hour.', ARRAY[[
    'caiso_hourly_ifm_congestion_charge', 'CAISOHourlyIFMCongestionCharge',
    '$', 'CC 6700 3.6.20', 'Day-ahead congestion revenue from energy, virtual awards and ancillary service imports.'
]]);
