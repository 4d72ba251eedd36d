-- Each BA's statements, and the last day on which each may be disputed.

-- A BA of '' stands for CAISO-wide values, and is listed only when no BA has a statement.
-- Planning this costs far more than running it, so one plan serves every day.
CREATE OR REPLACE FUNCTION dispute.deadlines(day date, run_period text)
RETURNS TABLE (
    ba_id text, statement_label text, published_date date, disputable text, deadline date, is_latest boolean
) LANGUAGE plpgsql STABLE ROWS 2 SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off AS $$
BEGIN
    RETURN QUERY
    SELECT
        s.ba_id, s.statement_label, s.published_date, s.disputable,
        CASE WHEN s.disputable <> 'none' THEN
            dim.add_business_days(s.published_date, (SELECT dispute_window FROM state.setting), TRUE)
        END,
        row_number() OVER (PARTITION BY s.ba_id ORDER BY s.date_rank DESC, s.label_rank DESC NULLS LAST) = 1
    FROM (
        SELECT i.*, dispute.disputable(i.statement_label) AS disputable, max(i.ba_id) OVER () AS last_ba_id
        FROM input.statements(day, run_period) AS i
        WHERE i.period = run_period
    ) AS s
    WHERE s.ba_id <> '' OR s.last_ba_id = '';
END
$$;

CREATE OR REPLACE VIEW dispute.deadline AS
SELECT
    k.trade_date, d.ba_id, d.statement_label, d.published_date, d.disputable, d.deadline,
    d.deadline - dim.today() AS days_left,
    CASE
        WHEN d.disputable = 'none' THEN 'It cannot be disputed.'
        WHEN d.published_date IS NULL THEN 'No published date: load it again with --published.'
        WHEN d.disputable = 'changes' THEN 'Only its changes can be disputed.'
        ELSE ''
    END AS note,
    d.is_latest, k.period, dim.month_of(k.trade_date) AS trade_month
FROM (SELECT DISTINCT trade_date, period FROM engine.loaded_period WHERE is_statement) AS k
CROSS JOIN LATERAL dispute.deadlines(k.trade_date, k.period) AS d;

-- The trade dates of the statements that were published lately enough to be disputed today.
CREATE OR REPLACE FUNCTION dispute.open_days() RETURNS date[]
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    days integer := (SELECT dispute_window FROM state.setting);
    day date := dim.today();
BEGIN
    WHILE dim.add_business_days(day - 1, days) >= dim.today() LOOP
        day := day - 1;
    END LOOP;
    RETURN ARRAY(SELECT DISTINCT p.trade_date FROM engine.loaded_period AS p WHERE p.published_date >= day);
END
$$;
