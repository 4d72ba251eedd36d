-- Refuses a step that would never have a row. A day's run and a month's close each see only their own rows, so a close
-- reaches its days through result.run_day alone.
DO $$
DECLARE
    fault text;
BEGIN
    WITH filled (relation, period) AS (
        SELECT target, period FROM catalog.step
        UNION SELECT 'used.' || name, read_by FROM catalog.input_table
        UNION VALUES ('used.auction_award', 'day'), ('result.run_day', 'month')
    ),

    of_other_period AS (
        SELECT s.name, s.period, min(source) AS source
        FROM catalog.step AS s, unnest(s.sources) AS source
        WHERE (s.period = 'day' OR 'result.run_day' <> ALL(s.sources)) AND CASE source
            WHEN 'result.line' THEN EXISTS (
                SELECT FROM rule.charge_code AS c
                WHERE c.period <> s.period AND pg_get_viewdef(s.name::regclass) ~ format('\m%s\M', c.charge_code)
            )
            ELSE (SELECT every(f.period <> s.period) FROM filled AS f WHERE f.relation = source)
        END
        GROUP BY s.name, s.period
    )

    SELECT message INTO fault
    FROM (
        SELECT 1, format(CASE
            WHEN period = 'day' THEN '%s is a step of the day, but reads %s, which only a month''s close has rows in'
            ELSE '%s is a step of the month, but reads the days'' rows in %s. Join them to result.run_day, '
                'on day_run_id and day_date, and keep its run_id and trade_date. '
                'A monthly input needs read_by => ''month'''
        END, name, source)
        FROM of_other_period
        UNION ALL
        SELECT 2, format('%s reads no input and no earlier step%s, so it would never be worked out', s.name,
            CASE s.period WHEN 'month' THEN ', nor result.run_day' END)
        FROM catalog.step AS s
        WHERE NOT s.is_context AND NOT s.sources && ARRAY(
            SELECT f.relation FROM filled AS f WHERE f.period = s.period
            EXCEPT SELECT c.target FROM catalog.step AS c WHERE c.is_context
        )
    ) AS faults (place, message)
    ORDER BY place, message;
    IF fault IS NOT NULL THEN
        RAISE EXCEPTION '%', fault;
    END IF;
END
$$;
