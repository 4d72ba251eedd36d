-- The public reports of tariff 6.5.1.3, and the capacity released under 36.4.1.

CREATE OR REPLACE VIEW settlement.auction_clearing_price WITH (security_barrier) AS
SELECT
    p.auction::text, p.market_term::text, p.trade_date AS start_date, p.term_end::date AS end_date,
    p.time_of_use::text, p.node::text, dim.fit(p.clearing_price) AS clearing_price
FROM engine.auction_prices() AS p
WHERE access.allows('', (SELECT ba_ids FROM access.viewer));

CALL catalog.describe(
    'settlement.auction_clearing_price', 'The auction clearing prices that are loaded (tariff 6.5.1.3).',
    shows => 'input.auction_price'
);

-- Each row for the days that it still stands: a later load may have ended it, or replaced some of its days.
CREATE OR REPLACE VIEW settlement.crr_holding WITH (security_barrier) AS
SELECT
    h.ba_id::text, h.crr_id::text, h.source::text, h.sink::text, dim.fit(h.mw) AS mw, h.time_of_use::text,
    h.hedge_type::text, h.crr_type::text, lower(span.days) AS start_date, upper(span.days) - 1 AS end_date,
    h.auction::text, h.load_id, h.book
FROM input.held AS h, unnest(h.days) AS span (days)
WHERE
    h.table_name = 'holding' AND upper_inf(h.versions)
    AND access.allows(h.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.crr_holding', 'CRR holdings by holder, before netting (tariff 6.5.1.3).', ARRAY[
    ['mw', 'Megawatts from source to sink.'],
    ['book', 'The portfolio that your holdings list puts it in, or blank.']
], start_here => TRUE);

-- A sum over holders, so a login for some BAs gets the sum of its own.
CREATE OR REPLACE VIEW settlement.constraint_adjustment WITH (security_barrier) AS
SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, d.constraint_id::text, d.contingency_id::text,
    dim.fit(sum(d.ba_daily_crr_notional_value)) AS notional_value,
    dim.fit(sum(d.ba_daily_crr_deficit_amount)) AS deficit, dim.fit(sum(d.ba_daily_crr_surplus_amount)) AS surplus,
    dim.fit(coalesce(sum(d.ba_daily_crr_clawback_revenue), 0)) AS clawback,
    dim.fit(coalesce(sum(d.ba_daily_crr_circular_schedule_revenue), 0)) AS circular,
    dim.fit(sum(d.ba_daily_crr_constraint_settlement_value)) AS settlement_value
FROM state.current_run
INNER JOIN result.cc6700_crr_constraint_day AS d USING (run_id, trade_date)
WHERE access.allows(d.ba_id, (SELECT ba_ids FROM access.viewer))
GROUP BY trade_date, d.constraint_id, d.contingency_id;

CALL catalog.describe(
    'settlement.constraint_adjustment', 'Adjustments to notional CRR values, by constraint (tariff 6.5.1.3.2(c)).',
    ARRAY[
        ['notional_value', 'Notional value of the CRRs.'],
        ['deficit', 'Deficits charged to them; negative.'],
        ['surplus', 'Surplus reserved for them.'],
        ['clawback', 'Taken back for virtual awards.'],
        ['circular', 'Taken back for circular schedules.'],
        ['settlement_value', 'What is left, before options are floored.']
    ]
);

CREATE OR REPLACE VIEW settlement.capacity_release WITH (security_barrier) AS
WITH flow AS (
    SELECT run_id, trade_date, trade_hour, constraint_id, contingency_id, sum(modeled_flow) AS crr_flow
    FROM state.current_run
    INNER JOIN result.funding_unit_hour USING (run_id, trade_date)
    WHERE access.allows(ba_id, (SELECT ba_ids FROM access.viewer))
    GROUP BY run_id, trade_date, trade_hour, constraint_id, contingency_id
),

share AS (
    SELECT
        run_id, trade_date,
        max(p.value) FILTER (WHERE p.name = 'annual_release') AS annual,
        max(p.value) FILTER (WHERE p.name = 'monthly_release') AS monthly,
        max(p.value) FILTER (WHERE p.name = 'long_term_release') AS long_term
    FROM state.current_run
    INNER JOIN rule.parameter AS p ON p.trade_dates @> trade_date
    GROUP BY run_id, trade_date
)

SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, trade_hour::smallint, constraint_id::text,
    contingency_id::text, dim.fit(c.da_constraint_limit) AS flow_limit,
    dim.fit(share.annual * c.da_constraint_limit) AS annual_capacity,
    dim.fit(share.monthly * c.da_constraint_limit) AS monthly_capacity,
    dim.fit(share.long_term * c.da_constraint_limit) AS long_term_capacity, dim.fit(flow.crr_flow) AS crr_flow
FROM share
INNER JOIN used.constraint_hour AS c USING (run_id, trade_date)
LEFT JOIN flow USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
WHERE
    (c.da_constraint_limit IS NOT NULL OR flow.crr_flow IS NOT NULL)
    AND access.allows('', (SELECT ba_ids FROM access.viewer));

CALL catalog.describe(
    'settlement.capacity_release', 'Capacity released as CRRs (tariff 36.4.1), beside the flow that CRRs put on it.',
    ARRAY[
        ['flow_limit', 'The day-ahead limit, in MW, which stands in for the available CRR capacity.'],
        ['annual_capacity', 'The part released in the annual process.'],
        ['monthly_capacity', 'The part released by the monthly process.'],
        ['long_term_capacity', 'The part released as long-term CRRs.'],
        ['crr_flow', 'Net flow of the loaded CRRs, in hours when the constraint binds.']
    ]
);
