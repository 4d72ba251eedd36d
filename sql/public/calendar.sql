-- The trading calendar, from the first day of the nodal market. Times have no zone, so that no tool converts them.
CREATE OR REPLACE VIEW settlement.calendar WITH (security_barrier) AS
SELECT
    d.trade_date, h.trade_hour, h.starts_at AT TIME ZONE 'UTC' AS starts_at_utc,
    h.starts_at AT TIME ZONE 'America/Los_Angeles' AS starts_at_pacific,
    CASE WHEN h.is_on_peak THEN 'ON' ELSE 'OFF' END AS time_of_use, dim.month_of(d.trade_date) AS trade_month
FROM (
    SELECT date '2009-04-01' + n AS trade_date
    FROM generate_series(0, make_date(extract(YEAR FROM dim.today())::integer + 3, 12, 31) - date '2009-04-01') AS n
) AS d
CROSS JOIN LATERAL dim.hours(d.trade_date) AS h;

CALL catalog.describe('settlement.calendar', 'Each trading hour, from April 2009 to three years after this one.', ARRAY[
    ['starts_at_utc', 'When the hour starts, in UTC. Sort by it.'],
    ['starts_at_pacific', 'The same by the Pacific clock. Hours 2 and 25 of the long day both start at 01:00.']
]);
