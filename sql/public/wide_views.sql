-- One view per grain, with a column per determinant: settlement.<code>_<grain> for each public step, and
-- settlement.input_<table> for each input. A column that a version adds comes at the end, and none is ever
-- taken away.
DO $$
DECLARE
    grain record;
    query text;
    by_ba constant text := 'FROM state.current_run AS c INNER JOIN %2$s AS t '
        'ON t.run_id = c.run_id AND t.trade_date = c.trade_date '
        'WHERE access.allows(%3$s, (SELECT ba_ids FROM access.viewer))';
    by_owner constant text := 'FROM state.current_run AS c CROSS JOIN LATERAL ('
        'SELECT * FROM %2$s AS t WHERE t.run_id = c.run_id AND t.trade_date = c.trade_date AND %4$s OFFSET 0) AS t';
BEGIN
    FOR grain IN
        SELECT
            'settlement.' || replace(name, '.', '_') AS view_name, target AS relation, target AS source, intervals,
            description, split_part(name, '.', 1) AS schema_name
        FROM catalog.step WHERE is_public
        UNION ALL
        SELECT 'settlement.input_' || name, 'input.' || name, 'used.' || name, intervals, description, 'input'
        FROM catalog.input_table WHERE value_columns <> '{}' AND 'determinant' <> ALL(keys)
    LOOP
        query := (
            SELECT format(
                'SELECT c.run_id, c.trade_date, dim.month_of(c.trade_date) AS trade_month, %s '
                || CASE WHEN bool_or(c.name IN ('resource_id', 'contract_id')) THEN by_owner ELSE by_ba END,
                string_agg(
                    format(
                        CASE c.type_name WHEN 'numeric' THEN 'dim.fit(t.%I) AS %1$I' ELSE 't.%I::%s' END,
                        c.name, coalesce(nullif(t.typbasetype, 0), t.oid)::regtype
                    ) || CASE
                        WHEN c.name <> 'trade_interval' THEN ''
                        WHEN grain.intervals = 4 THEN ', t.trade_interval::smallint AS c'
                        ELSE ', ((t.trade_interval + 2) / 3)::smallint AS c, '
                            '((t.trade_interval - 1) % 3 + 1)::smallint AS i, t.trade_interval::smallint AS f'
                    END,
                    ', ' ORDER BY c.place
                ),
                grain.source,
                CASE WHEN bool_or(c.name = 'ba_id') THEN 't.ba_id' ELSE '''''' END,
                engine.allows_sql('c.trade_date', 't', array_agg(c.name))
            )
            FROM catalog.columns_of(grain.relation) AS c
            INNER JOIN pg_type AS t ON t.oid = c.type_name::regtype
            WHERE c.name NOT IN ('run_id', 'trade_date', 'load_id') AND c.name IN (
                SELECT a.name FROM catalog.attribute AS a
                UNION ALL
                SELECT d.column_name FROM catalog.determinant AS d WHERE d.relation = grain.relation
                UNION ALL
                SELECT attname FROM pg_attribute WHERE attrelid = to_regclass(grain.view_name)
            )
        );
        CALL storage.replace_view(grain.view_name, query, is_barrier => TRUE);
        CALL catalog.describe(
            grain.view_name, grain.description, shows => grain.relation, section => grain.schema_name
        );
    END LOOP;
END
$$;
