-- The hours of the day, with their time of use (CC 6700 rule 1.2.2). A supplied CRRHourlyTOU overrides the calendar.
CREATE OR REPLACE VIEW rule.hour AS
SELECT
    r.run_id, r.trade_date, h.trade_hour,
    CASE coalesce(t.crr_hourly_tou, h.is_on_peak::integer) WHEN 0 THEN 'OFF' ELSE 'ON' END AS time_of_use,
    h.is_on_peak::integer::numeric AS crr_hourly_tou
FROM result.run AS r
CROSS JOIN LATERAL dim.hours(r.trade_date) AS h
LEFT JOIN used.tou_hour AS t ON r.run_id = t.run_id AND r.trade_date = t.trade_date AND h.trade_hour = t.trade_hour;

CALL catalog.add_step('rule.hour', 6700, 'Hours of the day, with the time of use that the run gave each.', ARRAY[
    ['crr_hourly_tou', 'CRRHourlyTOU', 'flag', 'CC 6700 3.4 row 5', '1 in an hour that the calendar makes on-peak.']
], keys => '{trade_hour}', is_context => TRUE);
