-- Which statements CAISO publishes for a trade date, when, and what of each may be disputed.
-- To 2020 this follows a draft of tariff 11.29.5.2. From 2021 it is assumed.
CREATE OR REPLACE VIEW dispute.schedule AS
SELECT statement_label, trade_dates::daterange, business_days, disputable
FROM (
    VALUES
    ('T+3B', '(,2021-01-01)', 3, 'none'),
    ('T+12B', '(,2021-01-01)', 12, 'all'),
    ('T+55B', '(,2021-01-01)', 55, 'all'),
    ('T+9M', '(,2021-01-01)', NULL, 'changes'),
    ('T+18M', '(,2021-01-01)', NULL, 'changes'),
    ('T+33M', '(,2021-01-01)', NULL, 'changes'),
    ('T+36M', '(,2021-01-01)', NULL, 'none'),
    ('T+9B', '[2021-01-01,)', 9, 'all'),
    ('T+70B', '[2021-01-01,)', 70, 'all'),
    ('T+11M', '[2021-01-01,)', NULL, 'changes'),
    ('T+21M', '[2021-01-01,)', NULL, 'changes'),
    ('T+24M', '[2021-01-01,)', NULL, 'none')
) AS s (statement_label, trade_dates, business_days, disputable);

-- all, changes or none. No label is in both schedules, so the label alone decides. An unknown one is open to dispute.
CREATE OR REPLACE FUNCTION dispute.disputable(label text) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    scheduled text := dim.scheduled_label(label);
BEGIN
    RETURN coalesce((SELECT s.disputable FROM dispute.schedule AS s WHERE s.statement_label = scheduled), 'all');
END
$$;

-- When a statement counted in business days is due. A day in doubt is not counted, so none is called overdue early.
CREATE OR REPLACE FUNCTION dispute.due_date(day date, label text) RETURNS date
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    scheduled text := dim.scheduled_label(label);
BEGIN
    RETURN dim.add_business_days(
        day, (SELECT s.business_days FROM dispute.schedule AS s WHERE s.statement_label = scheduled), FALSE
    );
END
$$;

-- A null answer takes an earlier correction back.
CREATE OR REPLACE PROCEDURE dispute.correct_calendar(day date, is_business_day boolean, note text DEFAULT '')
LANGUAGE sql AS $$
    DELETE FROM state.business_day AS c WHERE c.day = correct_calendar.day;
    INSERT INTO state.business_day SELECT day, is_business_day, note WHERE is_business_day IS NOT NULL;
    CALL access.record(concat(
        'business-day ', loading.iso(day), ': ',
        CASE is_business_day WHEN TRUE THEN 'yes' WHEN FALSE THEN 'no' ELSE 'default' END, ' (' || nullif(note, '') || ')'
    ), '');
$$;
