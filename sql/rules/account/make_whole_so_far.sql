-- CC 6701 before month end: its own steps, run on the days that are settled so far, with nothing stored.
-- Each step becomes a CTE that has its table's name, and so takes that table's place.
CREATE OR REPLACE FUNCTION account.make_whole_so_far(month date)
RETURNS TABLE (
    ba_id dim.ba_id, crr_id dim.crr_id, hedge_type dim.hedge_type, crr_type dim.crr_type,
    surplus numeric, deficit numeric, make_whole numeric
) LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET enable_nestloop = off SET jit = off AS $$
DECLARE
    steps text;
    tables text;
BEGIN
    SELECT
        string_agg(format('%s AS (%s)', target, rtrim(pg_get_viewdef(name), ';')), ', ' ORDER BY depth),
        string_agg(split_part(target, '.', 2), '|')
    INTO steps, tables
    FROM catalog.steps_on(dim.month_end(month))
    WHERE charge_code = 6701 AND target NOT IN ('result.line', 'result.finding');
    IF steps IS NULL THEN
        RETURN;
    END IF;

    RETURN QUERY EXECUTE format($query$
        WITH run_day AS (
            SELECT 0 AS run_id, dim.month_end($1) AS trade_date, run_id AS day_run_id, trade_date AS day_date
            FROM state.current_run
            WHERE period = 'day' AND trade_date BETWEEN $1 AND dim.month_end($1)
        ), %s
        SELECT ba_id, crr_id, hedge_type, crr_type, sum(c.surplus), sum(c.deficit), u.monthly_crr_make_whole_payment
        FROM account_unit_constraint_month AS c
        INNER JOIN account_unit_month AS u USING (ba_id, crr_id, hedge_type, crr_type)
        GROUP BY ba_id, crr_id, hedge_type, crr_type, u.monthly_crr_make_whole_payment
    $query$, regexp_replace(steps, format('result\.(run_day|%s)\M', tables), '\1', 'g')) USING month;
END
$$;
