-- Today, and the business days in which CAISO counts its deadlines.

-- `SET caiso_settle.today = '2024-03-20'` makes it another day.
CREATE OR REPLACE FUNCTION dim.today() RETURNS date LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT coalesce(
        nullif(current_setting('caiso_settle.today', TRUE), '')::date, (now() AT TIME ZONE 'America/Los_Angeles')::date
    )
$$;

-- The holiday that a weekday keeps, if any. One on a Saturday is kept on the Friday, one on a Sunday on the Monday.
CREATE OR REPLACE FUNCTION dim.office_holiday(day date) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    month_day integer := date_part('month', day) * 100 + date_part('day', day);
    weekday integer := date_part('isodow', day);
BEGIN
    RETURN CASE
        WHEN weekday > 5 THEN NULL
        WHEN month_day = 101 OR (weekday, month_day) IN ((5, 1231), (1, 102)) THEN 'New Year''s Day'
        WHEN weekday = 1 AND month_day BETWEEN 115 AND 121 THEN 'Martin Luther King Day'
        WHEN weekday = 1 AND month_day BETWEEN 215 AND 221 THEN 'Presidents'' Day'
        WHEN weekday = 1 AND month_day BETWEEN 525 AND 531 THEN 'Memorial Day'
        WHEN day > '2021-01-01' AND (month_day = 619 OR (weekday, month_day) IN ((5, 618), (1, 620))) THEN 'Juneteenth'
        WHEN month_day = 704 OR (weekday, month_day) IN ((5, 703), (1, 705)) THEN 'Independence Day'
        WHEN weekday = 1 AND month_day BETWEEN 901 AND 907 THEN 'Labor Day'
        WHEN weekday = 1 AND month_day BETWEEN 1008 AND 1014 THEN 'Columbus Day'
        WHEN month_day = 1111 OR (weekday, month_day) IN ((5, 1110), (1, 1112)) THEN 'Veterans Day'
        WHEN weekday = 4 AND month_day BETWEEN 1122 AND 1128 THEN 'Thanksgiving'
        WHEN weekday = 5 AND month_day BETWEEN 1123 AND 1129 THEN 'Day after Thanksgiving'
        WHEN month_day = 1225 OR (weekday, month_day) IN ((5, 1224), (1, 1226)) THEN 'Christmas'
    END;
END
$$;

-- By our own calendar, before the user's corrections. Null for the holidays on which CAISO is said to work for some
-- deadlines and not for others.
CREATE OR REPLACE FUNCTION dim.is_usual_business_day(day date) RETURNS boolean LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    holiday text := dim.office_holiday(day);
BEGIN
    RETURN CASE
        WHEN holiday IN ('Juneteenth', 'Columbus Day', 'Veterans Day') THEN NULL
        ELSE holiday IS NULL AND date_part('isodow', day) < 6
    END;
END
$$;

CREATE OR REPLACE FUNCTION dim.add_business_days(day date, days integer, counts_doubtful boolean) RETURNS date
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    working date[];
    closed date[];
BEGIN
    SELECT array_agg(c.day) FILTER (WHERE c.is_business_day), array_agg(c.day) FILTER (WHERE NOT c.is_business_day)
    INTO working, closed
    FROM state.business_day AS c WHERE c.day > add_business_days.day;

    WHILE days > 0 LOOP
        day := day + 1;
        days := days - CASE
            WHEN day = ANY(working) THEN TRUE
            WHEN day = ANY(closed) THEN FALSE
            ELSE coalesce(dim.is_usual_business_day(day), counts_doubtful)
        END::integer;
    END LOOP;
    RETURN day;
END
$$;

-- A day in doubt is counted, which gives the earliest date that could be meant.
CREATE OR REPLACE FUNCTION dim.add_business_days(day date, days integer) RETURNS date LANGUAGE sql STABLE STRICT AS $$
    SELECT dim.add_business_days(day, days, counts_doubtful => TRUE)
$$;
