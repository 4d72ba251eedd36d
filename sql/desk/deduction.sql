-- What deficits and other deductions will likely take from the days that are only estimated.
-- The share is what a BA lost of its positive CRR-hours, on its latest days with a statement or CMRI.

CREATE OR REPLACE FUNCTION desk.share_days() RETURNS integer LANGUAGE sql IMMUTABLE RETURN 60;

-- Sums up a day's run, or its shadow, once. A deduction is net of what the floor gives back to an option.
CREATE OR REPLACE FUNCTION desk.summarise(run integer, day date) RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET jit = off AS $$
BEGIN
    IF EXISTS (SELECT FROM state.crr_day_summary WHERE run_id = run) OR NOT EXISTS (
        SELECT FROM result.line WHERE run_id = run AND charge_code = 6700
    ) THEN
        RETURN;
    END IF;
    INSERT INTO state.crr_day_summary
    SELECT
        run, ba_id, max(basis), sum(positive_value), coalesce(sum(unpriced_hours) = 0, FALSE),
        coalesce(sum(deduction), 0), coalesce(bool_or(has_offsets), FALSE),
        coalesce(abs(sum(gap)) <= 0.01 * sum(positive_value) + 1, FALSE)
    FROM (
        SELECT ba_id, basis, NULL::numeric, NULL::bigint, NULL::numeric, NULL::boolean, NULL::numeric
        FROM result.line WHERE run_id = run AND charge_code = 6700
        UNION ALL
        SELECT ba_id, NULL, sum(greatest(notional_value, 0)), -count(*), NULL, NULL, sum(notional_value)
        FROM result.cc6700_crr_hour WHERE run_id = run AND trade_date = day GROUP BY ba_id
        UNION ALL
        SELECT ba_id, NULL, NULL, sum(crr_count)::bigint, NULL, NULL, NULL
        FROM (
            SELECT ba_id, time_of_use, count(*) AS crr_count FROM result.cc6700_netted_crr
            WHERE run_id = run AND trade_date = day GROUP BY ba_id, time_of_use
        ) AS held INNER JOIN result.rule_hour USING (time_of_use)
        WHERE run_id = run AND trade_date = day GROUP BY ba_id
        UNION ALL
        SELECT
            ba_id, NULL, NULL, NULL, sum(ba_daily_crr_notional_value), count(ba_daily_crr_offset_revenue) > 0,
            -sum(ba_daily_crr_notional_value)
        FROM result.cc6700_crr_constraint_day WHERE run_id = run AND trade_date = day GROUP BY ba_id
        UNION ALL
        SELECT ba_id, NULL, NULL, NULL, ba_daily_crr_total_settlement_value, NULL, NULL
        FROM result.cc6700_ba_day WHERE run_id = run AND trade_date = day
    ) AS term (ba_id, basis, positive_value, unpriced_hours, deduction, has_offsets, gap)
    GROUP BY ba_id HAVING max(basis) IS NOT NULL
    ON CONFLICT DO NOTHING;
END
$$;

-- Each settled day's summary, with what its latest statement bills over our line.
CREATE OR REPLACE VIEW desk.crr_day AS
SELECT r.trade_date, d.*, l.shortfall, l.own_basis, l.is_wrong  -- noqa: AM04
FROM state.current_run AS r
INNER JOIN state.crr_day_summary AS d USING (run_id)
LEFT JOIN LATERAL (
    SELECT c.billed - c.recomputed AS shortfall, c.basis AS own_basis, c.claim + c.in_favour <> 0 AS is_wrong
    FROM state.statement AS s INNER JOIN result.compared_line AS c USING (comparison_id, ba_id)
    WHERE
        s.trade_date = r.trade_date AND s.period = 'day' AND s.ba_id = d.ba_id AND s.is_latest
        AND c.charge_code = 6700
    LIMIT 1
) AS l ON TRUE
WHERE r.period = 'day';

-- The days that a share can rest on: the deduction must be from the same CRRs as the positive hours. Where the
-- statement is not, or is wrong, own CMRI may do. One that `is_bare` shows no offsets, so its shortfall counts,
-- if it could be a deduction.
CREATE OR REPLACE VIEW desk.known_day AS
SELECT d.trade_date, d.ba_id, d.positive_value, k.deduction, k.is_bare
FROM desk.crr_day AS d
CROSS JOIN
    LATERAL (
        SELECT d.deduction, FALSE AS is_bare, CASE WHEN d.is_wrong THEN 3 ELSE 1 END AS preference
        WHERE d.is_same_book AND (d.basis = 'cmri' OR d.basis = 'determinants' AND d.has_offsets)
        UNION ALL
        SELECT own.deduction, FALSE AS is_bare, 2 AS preference
        FROM state.current_comparison AS now
        INNER JOIN result.comparison AS c USING (comparison_id)
        INNER JOIN state.crr_day_summary AS own ON c.shadow_run_id = own.run_id
        WHERE
            now.trade_date = d.trade_date AND own.ba_id = d.ba_id AND own.is_same_book AND own.has_offsets
            AND d.own_basis NOT LIKE 'estimate%'
        UNION ALL
        SELECT d.deduction + d.shortfall AS deduction, TRUE AS is_bare, 4 AS preference
        WHERE d.is_same_book AND NOT d.has_offsets AND d.deduction + d.shortfall BETWEEN -0.01 AND d.positive_value
        ORDER BY preference LIMIT 1
    ) AS k
WHERE d.is_priced;

CREATE OR REPLACE FUNCTION desk.summarise_day(day date) RETURNS void LANGUAGE sql AS $$
    SELECT desk.summarise(run_id, day) FROM state.current_run WHERE trade_date = day AND period = 'day';
    SELECT desk.summarise(c.shadow_run_id, day)
    FROM state.current_comparison AS now INNER JOIN result.comparison AS c USING (comparison_id)
    WHERE now.trade_date = day AND now.period = 'day';
$$;

-- A BA's share, from its latest known days before a date.
CREATE OR REPLACE FUNCTION desk.deduction_share(of_ba text, before date DEFAULT 'infinity')
RETURNS TABLE (share numeric, day_count integer, first_date date, last_date date, bare_count integer)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET enable_nestloop = on SET jit = off
ROWS 1 AS $$
BEGIN
    RETURN QUERY
    SELECT
        round(rule.divide(sum(deduction), sum(positive_value)), 12), count(*)::integer, min(trade_date), max(trade_date),
        count(*) FILTER (WHERE is_bare)::integer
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
                || 'CMRI, %s. %s%s%s', trim_scale(round(100 * share, 1)), of_ba,
                CASE day_count WHEN 1 THEN 'its 1 day' ELSE format('its latest %s days', day_count) END,
                concat(first_date, ' to ' || nullif(last_date, first_date)),
                CASE WHEN EXISTS (
                    SELECT FROM state.current_run
                    WHERE trade_date BETWEEN first_date AND last_date AND engine.is_stale(run_id) AND period = 'day'
                ) THEN 'Some of them are stale, so it may change when they are settled. ' END,
                'On ' || nullif(bare_count, 0) || ' of them the statement shows no offsets, so all that it falls short '
                || 'by was taken for a deduction. ',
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
            'The estimate is before deficits, so CAISO will likely pay less. To tell how much less, BA %s needs a day '
            || 'with a statement or CMRI whose notional value its holdings and prices bear out.', of_ba
        )
    )
$$;

CREATE OR REPLACE VIEW desk.estimated_day AS
SELECT trade_date, ba_id, coalesce(positive_value, 0) AS positive_value
FROM desk.crr_day
WHERE basis = 'estimate' AND shortfall IS NULL;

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
