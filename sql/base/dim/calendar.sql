-- The trading calendar: Pacific days, their hours as OASIS numbers them, and which are on-peak.
CREATE OR REPLACE FUNCTION dim.month_of(day date) RETURNS date LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT day - extract(DAY FROM day)::integer + 1
$$;

CREATE OR REPLACE FUNCTION dim.month_end(day date) RETURNS date LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT (day - extract(DAY FROM day)::integer + 1 + interval '1 month')::date - 1
$$;

CREATE OR REPLACE FUNCTION dim.days_of_month(day date) RETURNS SETOF date LANGUAGE sql IMMUTABLE AS $$
    SELECT dim.month_of(day) + n FROM generate_series(0, dim.month_end(day) - dim.month_of(day)) AS n
$$;

-- A holiday on a Sunday moves to Monday; one on a Saturday stays.
CREATE OR REPLACE FUNCTION dim.is_holiday(day date) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT
        month_day IN (101, 704, 1225)
        OR weekday = 1 AND month_day IN (102, 705, 1226)
        OR weekday = 1 AND month_day BETWEEN 525 AND 531  -- Memorial Day
        OR weekday = 1 AND month_day BETWEEN 901 AND 907  -- Labor Day
        OR weekday = 4 AND month_day BETWEEN 1122 AND 1128  -- Thanksgiving
    FROM (
        SELECT extract(MONTH FROM day) * 100 + extract(DAY FROM day) AS month_day, extract(ISODOW FROM day) AS weekday
    ) AS d
$$;

-- The short day has no hour 3. On the long day the second 01:00-02:00 is hour 25.
CREATE OR REPLACE FUNCTION dim.hours(day date)
RETURNS TABLE (trade_hour smallint, starts_at timestamptz, is_on_peak boolean) LANGUAGE sql STABLE ROWS 24 AS $$
    SELECT
        CASE WHEN clock = lag(clock) OVER (ORDER BY starts_at) THEN 25 ELSE clock + 1 END::smallint,
        starts_at,
        clock + 1 BETWEEN 7 AND 22 AND extract(ISODOW FROM day) <> 7 AND NOT (SELECT dim.is_holiday(day))
    FROM
        generate_series(
            day::timestamp AT TIME ZONE 'America/Los_Angeles',
            (day + 1)::timestamp AT TIME ZONE 'America/Los_Angeles' - interval '1 hour',
            interval '1 hour'
        ) AS starts_at,
        extract(HOUR FROM starts_at AT TIME ZONE 'America/Los_Angeles') AS clock
$$;

CREATE OR REPLACE FUNCTION dim.hours_between(first_day date, last_day date, time_of_use text) RETURNS numeric
LANGUAGE sql STABLE AS $$
    SELECT count(*)
    FROM generate_series(0, last_day - first_day) AS n, dim.hours(first_day + n) AS h
    WHERE h.is_on_peak = (time_of_use = 'ON')
$$;

-- The twelve five minutes of an hour (f), each with its quarter (c) and its place in that quarter (i).
CREATE OR REPLACE VIEW dim.five_minutes AS
SELECT f::smallint AS f, ((f + 2) / 3)::smallint AS c, ((f - 1) % 3 + 1)::smallint AS i
FROM generate_series(1, 12) AS s (f);
