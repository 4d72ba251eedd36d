-- What deficits and other deductions will likely take from the days that are only estimated.
-- The share is what a BA lost of its positive CRR-hours, on its latest days with a statement or CMRI.

CREATE OR REPLACE FUNCTION desk.share_days() RETURNS integer LANGUAGE sql IMMUTABLE RETURN 60;

-- Sums up a day's run, once. A deduction is net of what the floor gives back to an option.
CREATE OR REPLACE FUNCTION desk.summarise(run integer, day date) RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET jit = off AS $$
BEGIN
    IF EXISTS (SELECT FROM state.crr_day_summary WHERE run_id = run) OR NOT EXISTS (
        SELECT FROM result.line WHERE run_id = run AND charge_code = 6700
    ) THEN
        RETURN;
    END IF;
    INSERT INTO state.crr_day_summary
    SELECT
        run, ba_id, max(basis), sum(positive_value), coalesce(sum(unpriced_hours) = 0, FALSE),
        coalesce(sum(deduction), 0), coalesce(bool_or(has_offsets), FALSE)
    FROM (
        SELECT ba_id, basis, NULL::numeric, NULL::bigint, NULL::numeric, NULL::boolean
        FROM result.line WHERE run_id = run AND charge_code = 6700
        UNION ALL
        SELECT ba_id, NULL, sum(greatest(notional_value, 0)), -count(*), NULL, NULL
        FROM result.cc6700_crr_hour WHERE run_id = run AND trade_date = day GROUP BY ba_id
        UNION ALL
        SELECT ba_id, NULL, NULL, count(*), NULL, NULL
        FROM result.cc6700_netted_crr INNER JOIN result.rule_hour USING (run_id, trade_date, time_of_use)
        WHERE run_id = run AND trade_date = day GROUP BY ba_id
        UNION ALL
        SELECT ba_id, NULL, NULL, NULL, sum(ba_daily_crr_notional_value), count(ba_daily_crr_offset_revenue) > 0
        FROM result.cc6700_crr_constraint_day WHERE run_id = run AND trade_date = day GROUP BY ba_id
        UNION ALL
        SELECT ba_id, NULL, NULL, NULL, ba_daily_crr_total_settlement_value, NULL
        FROM result.cc6700_ba_day WHERE run_id = run AND trade_date = day
    ) AS term (ba_id, basis, positive_value, unpriced_hours, deduction, has_offsets)
    GROUP BY ba_id HAVING max(basis) IS NOT NULL
    ON CONFLICT DO NOTHING;
END
$$;

-- The days that a share can rest on. Where a statement shows no offsets, what it bills over our line is its deduction.
CREATE OR REPLACE VIEW desk.known_day AS
SELECT
    r.trade_date, d.ba_id, d.positive_value,
    d.deduction + CASE WHEN d.has_offsets THEN 0 ELSE coalesce(l.billed - l.recomputed, 0) END AS deduction
FROM state.current_run AS r
INNER JOIN state.crr_day_summary AS d USING (run_id)
LEFT JOIN LATERAL (
    SELECT c.billed, c.recomputed
    FROM state.statement AS s INNER JOIN result.compared_line AS c USING (comparison_id, ba_id)
    WHERE
        s.trade_date = r.trade_date AND s.period = 'day' AND s.ba_id = d.ba_id AND s.is_latest
        AND c.charge_code = 6700
    LIMIT 1
) AS l ON TRUE
WHERE
    r.period = 'day' AND d.is_priced
    AND (d.basis = 'cmri' OR d.basis = 'determinants' AND d.has_offsets OR l.billed IS NOT NULL);

-- A BA's share, from its latest known days before a date.
CREATE OR REPLACE FUNCTION desk.deduction_share(of_ba text, before date DEFAULT 'infinity')
RETURNS TABLE (share numeric, day_count integer, first_date date, last_date date)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET enable_nestloop = on SET jit = off
ROWS 1 AS $$
BEGIN
    RETURN QUERY
    SELECT
        round(rule.divide(sum(deduction), sum(positive_value)), 12), count(*)::integer, min(trade_date), max(trade_date)
    FROM (
        SELECT * FROM desk.known_day WHERE ba_id = of_ba AND trade_date < before
        ORDER BY trade_date DESC LIMIT desk.share_days()
    ) AS latest
    HAVING sum(positive_value) > 0;
END
$$;

-- Every BA's. It is worked out once for a query, however that is joined.
CREATE OR REPLACE VIEW desk.share_by_ba AS
WITH shared AS MATERIALIZED (
    SELECT b.ba_id, s.*  -- noqa: AM04
    FROM (SELECT DISTINCT d.ba_id FROM state.crr_day_summary AS d) AS b
    LEFT JOIN LATERAL desk.deduction_share(b.ba_id) AS s ON TRUE
)

SELECT * FROM shared;  -- noqa: AM04

-- The method tried on each of a BA's last twelve months with known days: what it would have expected of those days
-- before the month began, and what was taken.
CREATE OR REPLACE FUNCTION desk.past_months(of_ba text)
RETURNS TABLE (trade_month date, day_count integer, expected numeric, actual numeric)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET enable_nestloop = on SET jit = off
ROWS 12 AS $$
BEGIN
    RETURN QUERY
    SELECT m.first_day, m.days, rule.cents(m.positive_value * s.share), rule.cents(m.deduction)
    FROM (
        SELECT
            dim.month_of(trade_date) AS first_day, count(*)::integer AS days, sum(positive_value) AS positive_value,
            sum(deduction) AS deduction
        FROM desk.known_day
        WHERE ba_id = of_ba AND trade_date >= (
            SELECT (dim.month_of(last_date) - interval '11 months')::date FROM desk.deduction_share(of_ba)
        )
        GROUP BY 1
    ) AS m, desk.deduction_share(of_ba, m.first_day) AS s;
END
$$;

-- What a BA's expected deduction rests on, and how far to trust it.
CREATE OR REPLACE FUNCTION desk.deduction_note(of_ba text) RETURNS text
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET datestyle = 'ISO' AS $$
    SELECT coalesce(
        (
            SELECT format(
                'The expected deduction is %s%% of the positive CRR-hours: what BA %s lost on %s with a statement or '
                || 'CMRI, %s. %s', trim_scale(round(100 * share, 1)), of_ba,
                CASE day_count WHEN 1 THEN 'its 1 day' ELSE format('its latest %s days', day_count) END,
                concat(first_date, ' to ' || nullif(last_date, first_date)),
                coalesce(
                    (
                        SELECT format(
                            'Tried on %s, it was off by %s a month on average, against %s taken; most in %s, where it '
                            || 'expected %s and %s was taken.',
                            CASE count(*) WHEN 1 THEN '1 past month' ELSE count(*) || ' past months' END,
                            dispute.dollars(avg(abs(expected - actual))), dispute.dollars(avg(actual)),
                            (array_agg(to_char(trade_month, 'YYYY-MM') ORDER BY abs(expected - actual) DESC))[1],
                            (array_agg(dispute.dollars(expected) ORDER BY abs(expected - actual) DESC))[1],
                            (array_agg(dispute.dollars(actual) ORDER BY abs(expected - actual) DESC))[1]
                        )
                        FROM (SELECT * FROM desk.past_months(of_ba) ORDER BY trade_month) AS m HAVING count(*) > 0
                    ),
                    'It could not be tried on a past month: that takes such days in two months.'
                )
            )
            FROM desk.deduction_share(of_ba)
        ),
        format(
            'The estimate is before deficits, so CAISO will likely pay less: BA %s has no day with a statement or CMRI, '
            || 'and with holdings and prices, to tell how much by.', of_ba
        )
    )
$$;

CREATE OR REPLACE VIEW desk.estimated_day AS
SELECT r.trade_date, d.ba_id, coalesce(d.positive_value, 0) AS positive_value
FROM state.current_run AS r
INNER JOIN state.crr_day_summary AS d USING (run_id)
WHERE r.period = 'day' AND d.basis = 'estimate';

-- The span of the latest days that have a statement or CMRI loaded, settled or not, if a month has estimates.
CREATE OR REPLACE FUNCTION desk.share_period(month date, OUT first_day date, OUT last_day date)
LANGUAGE sql STABLE AS $$
    SELECT min(day), max(day)
    FROM (
        SELECT day, row_number() OVER (PARTITION BY ba_id ORDER BY day DESC) AS place
        FROM (
            SELECT DISTINCT ba_id, first_date AS day
            FROM loading.load_part INNER JOIN loading.live_load USING (load_id)
            WHERE table_name IN ('cmri_detail', 'cmri_summary', 'crr_constraint_day', 'published') AND ba_id IN (
                SELECT ba_id FROM desk.estimated_day WHERE trade_date BETWEEN month AND dim.month_end(month)
            )
        ) AS loaded
    ) AS latest
    WHERE place <= desk.share_days()
$$;
