-- What a day bears of each auction award's cost: its share of the term's hours, on-peak or off-peak as the CRR is.
-- The cost stays with the BA that CAISO charged, whoever holds the CRR later. It is negative for a sale, and for a
-- purchase at a negative price.

-- A run sees an award's clearing prices only in the award's first season. Later it takes the price that was charged.
CREATE OR REPLACE VIEW profit.running_award AS
SELECT
    r.run_id, r.trade_date, a.ba_id, a.crr_id, a.book, a.source, a.sink, a.mw, a.time_of_use, a.hedge_type, a.crr_type,
    a.start_date, a.award_end_date AS end_date, a.mw * coalesce(a.price, seen.price, charged.price) AS amount
FROM result.run AS r
CROSS JOIN
    LATERAL (
        SELECT h.* FROM input.held AS h
        WHERE
            h.table_name = 'auction_award' AND h.versions @> r.holdings_version
            AND r.trade_date BETWEEN lower(h.days) AND h.award_end_date
        OFFSET 0
    ) AS a
LEFT JOIN account.priced_award AS seen USING (run_id, trade_date, ba_id, crr_id, auction, start_date)
LEFT JOIN
    LATERAL (
        SELECT d.price
        FROM state.current_run AS c
        INNER JOIN result.account_award_day AS d USING (run_id, trade_date)
        WHERE
            a.price IS NULL AND seen.run_id IS NULL
            AND c.trade_date = a.start_date AND d.crr_id = a.crr_id AND d.auction = a.auction
        LIMIT 1
    ) AS charged
    ON TRUE;

-- A day's cost is the cost to date less the cost to the day before, so the days add up to the award exactly.
-- `first_day_amount` is what the day's CC 6798 line holds. An award with no price has neither.
CREATE OR REPLACE FUNCTION profit.costs(run integer, day date)
RETURNS TABLE (
    ba_id text, crr_id text, book text, source text, sink text, mw numeric, time_of_use text, hedge_type text,
    crr_type text, cost numeric, first_day_amount numeric, is_priced boolean
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH award AS MATERIALIZED (
        SELECT * FROM profit.running_award WHERE run_id = run AND trade_date = day
    ),

    calendar AS MATERIALIZED (
        SELECT
            first_day + n AS term_day, CASE WHEN h.is_on_peak THEN 'ON' ELSE 'OFF' END AS time_of_use, count(*) AS hours
        FROM
            (SELECT min(start_date) AS first_day, max(end_date) AS last_day FROM award) AS span,
            generate_series(0, last_day - first_day) AS n,
            dim.hours(first_day + n) AS h
        GROUP BY 1, 2
    ),

    term AS MATERIALIZED (
        SELECT
            start_date, end_date, t.time_of_use,
            -- A term with no hour of its time of use costs everything on its first day.
            coalesce(rule.divide(coalesce(sum(hours) FILTER (WHERE term_day <= day), 0), sum(hours)), 1) AS to_date,
            coalesce(
                rule.divide(coalesce(sum(hours) FILTER (WHERE term_day < day), 0), sum(hours)),
                (day > start_date)::integer
            ) AS to_day_before
        FROM (SELECT DISTINCT start_date, end_date, time_of_use FROM award) AS t
        LEFT JOIN calendar AS c ON t.time_of_use = c.time_of_use AND c.term_day BETWEEN t.start_date AND t.end_date
        GROUP BY start_date, end_date, t.time_of_use
    )

    SELECT
        ba_id::text, crr_id::text, max(book)::text, max(source)::text, max(sink)::text, sum(mw),
        max(time_of_use)::text, max(hedge_type)::text, max(crr_type)::text,
        sum(profit.kept(amount * to_date) - profit.kept(amount * to_day_before)),
        sum(profit.kept(amount)) FILTER (WHERE start_date = day), every(amount IS NOT NULL)
    FROM award
    INNER JOIN term USING (start_date, end_date, time_of_use)
    GROUP BY ba_id, crr_id;
END
$$;
