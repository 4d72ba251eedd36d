-- The inputs that differ between two runs of one day or month.

-- One determinant table. An amount or quantity of 0 is the same as none.
CREATE OR REPLACE FUNCTION compare.changed_values_sql(t catalog.input_table) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(
        'SELECT %1$L, v.name, jsonb_build_object(%2$s), v.earlier, v.later, NULL, e_loads[v.n], e_lines[v.n], '
        'l_loads[v.n], l_lines[v.n] '
        'FROM (SELECT %3$s min(load_ids) FILTER (WHERE run_id = $1) AS e_loads, min(lines) FILTER (WHERE run_id = $1) '
        'AS e_lines, min(load_ids) FILTER (WHERE run_id = $2) AS l_loads, min(lines) FILTER (WHERE run_id = $2) '
        'AS l_lines, %4$s FROM used.%1$I WHERE run_id IN ($1, $2) AND trade_date = $3 %5$s GROUP BY %3$s trade_date) '
        'AS pair, LATERAL (VALUES %6$s) AS v (name, n, earlier, later, absent) '
        'WHERE coalesce(v.earlier, v.absent) IS DISTINCT FROM coalesce(v.later, v.absent)',
        t.name,
        (SELECT string_agg(format('%1$L, %1$I', k), ', ') FROM unnest(t.keys) AS k WHERE k <> 'determinant'),
        (SELECT string_agg(format('%I, ', k), '') FROM unnest(t.keys) AS k),
        string_agg(format(
            'min(%1$I) FILTER (WHERE run_id = $1) AS e%2$s, min(%1$I) FILTER (WHERE run_id = $2) AS l%2$s', c.name, c.n
        ), ', '),
        -- Of what is published, only CAISO's totals feed a line, and only a participant's.
        CASE WHEN t.keys @> '{determinant}' THEN 'AND $4 AND determinant ~ ''^CAISO.*(CRR|IFM)''' END,
        string_agg(format(
            '(%s, %2$s, e%2$s, l%2$s, %3$s::numeric)', coalesce(quote_literal(d.name), 'determinant::text'), c.n,
            CASE WHEN u.is_additive THEN '0' ELSE 'NULL' END
        ), ', ')
    )
    FROM unnest(t.value_columns) WITH ORDINALITY AS c (name, n)
    LEFT JOIN catalog.determinant AS d ON d.relation = 'input.' || t.name AND c.name = d.column_name
    LEFT JOIN catalog.unit AS u USING (unit)
$$;

CREATE OR REPLACE FUNCTION compare.changed_records(earlier integer, later integer) RETURNS SETOF compare.input_change
LANGUAGE sql STABLE AS $$
    WITH record AS (
        SELECT
            run_id, 'holding' AS table_name, 'holding' AS name,
            jsonb_build_object('ba_id', ba_id, 'crr_id', crr_id) AS keys, mw,
            concat_ws(
                ' ', source, 'to', sink, time_of_use, hedge_type, nullif(crr_type, ''), nullif(constraint_id, ''),
                nullif(direction, '')
            ) AS terms, load_id, line
        FROM used.holding
        UNION ALL
        SELECT
            run_id, 'auction_award', 'auction award',
            jsonb_build_object('ba_id', ba_id, 'crr_id', crr_id, 'auction', auction, 'start_date', start_date), mw,
            concat_ws(' ', source, 'to', sink, time_of_use, 'until', end_date, 'at ' || trim_scale(price)),
            load_id, line
        FROM used.auction_award
        UNION ALL
        SELECT run_id, 'node_tie', 'node tie', jsonb_build_object('node', node), NULL, tie, load_id, line
        FROM used.node_tie
    ),

    pair AS (
        SELECT
            table_name, name, keys,
            sum(mw) FILTER (WHERE run_id = earlier) AS earlier_mw, sum(mw) FILTER (WHERE run_id = later) AS later_mw,
            min(terms) FILTER (WHERE run_id = earlier) AS was, min(terms) FILTER (WHERE run_id = later) AS now,
            min(ARRAY[load_id, line]) FILTER (WHERE run_id = earlier) AS earlier_at,
            min(ARRAY[load_id, line]) FILTER (WHERE run_id = later) AS later_at
        FROM record
        WHERE run_id IN (earlier, later)
        GROUP BY table_name, name, keys
    )

    SELECT
        table_name, name, keys, earlier_mw, later_mw,
        CASE
            WHEN was IS NULL THEN format('Added: %s.', now)
            WHEN now IS NULL THEN format('Gone: %s.', was)
            WHEN was <> now THEN format('Was %s; now %s.', was, now)
        END,
        earlier_at[1], earlier_at[2], later_at[1], later_at[2]
    FROM pair
    WHERE (earlier_mw, was) IS DISTINCT FROM (later_mw, now)
$$;

-- Only a table whose loads differ is read.
CREATE OR REPLACE FUNCTION compare.changed_inputs(earlier result.run, later result.run)
RETURNS SETOF compare.input_change LANGUAGE plpgsql STABLE AS $$
DECLARE
    t catalog.input_table;
    changed text[] := ARRAY(
        SELECT table_name FROM result.run_input WHERE run_id IN (earlier.run_id, later.run_id)
        GROUP BY table_name, load_id, input_date, ba_ids HAVING count(*) = 1
    );
BEGIN
    FOR t IN SELECT * FROM catalog.input_table WHERE name = ANY(changed) AND value_columns <> '{}' LOOP
        RETURN QUERY EXECUTE compare.changed_values_sql(t)
        USING earlier.run_id, later.run_id, later.trade_date, later.scope = 'participant';
    END LOOP;
    IF earlier.holdings_version <> later.holdings_version OR 'node_tie' = ANY(changed) THEN
        RETURN QUERY SELECT * FROM compare.changed_records(earlier.run_id, later.run_id);
    END IF;
END
$$;

-- What ties an input to some lines and not to others: its contract, resource, BA or priced node; else nothing.
CREATE OR REPLACE FUNCTION compare.anchor(table_name text, keys jsonb) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(
        'contract ' || nullif(keys ->> 'contract_id', ''),
        CASE WHEN table_name !~ '^intertie_|^reg_up_(award|qsp)' THEN
            'resource ' || nullif(keys ->> 'resource_id', '')
        END,
        'ba ' || nullif(keys ->> 'ba_id', ''),
        CASE WHEN table_name ~ '^(da|fmm|rtd)_price|^node_(price|tie)|^lap_' THEN
            'node ' || coalesce(keys ->> 'node', nullif(keys ->> 'pnode', ''), keys ->> 'apnode')
        END,
        ''
    )
$$;

-- The input tables behind each code's line, where the daily inputs of CC 6700 come from `basis`.
CREATE OR REPLACE VIEW compare.line_source AS
WITH RECURSIVE reached AS (
    SELECT s.charge_code, b.basis, unnest(s.sources) AS relation
    FROM catalog.step AS s, unnest('{determinants,cmri,funding,estimate,none}'::text[]) AS b (basis)
    WHERE s.target = 'result.line'
    UNION
    SELECT r.charge_code, r.basis, unnest(s.sources) AS relation
    FROM reached AS r
    INNER JOIN catalog.step AS s ON r.relation = s.target
    WHERE r.basis = CASE
        WHEN s.name = 'cc6700.ba_basis' THEN ''
        WHEN s.name LIKE 'funding.%' THEN 'funding'
        WHEN s.name LIKE 'cc6700.cmri%' THEN 'cmri'
        WHEN s.name = 'cc6700.estimate_day' THEN 'estimate'
        ELSE r.basis
    END
)

SELECT charge_code, basis, substr(relation, 6) AS table_name
FROM reached
WHERE relation LIKE 'used.%' AND CASE relation
    WHEN 'used.crr_constraint_day' THEN basis = 'determinants'
    WHEN 'used.da_price' THEN basis = 'estimate'
    WHEN 'used.suspension_day' THEN charge_code NOT IN (6750, 6788, 6798)
    ELSE TRUE
END;

-- The anchors of each BA's line of a code, beyond the BA itself.
CREATE OR REPLACE FUNCTION compare.stakes(runs integer[]) RETURNS TABLE (ba_id text, charge_code integer, anchor text)
LANGUAGE sql STABLE AS $$
    SELECT ba_id, 6700, 'node ' || unnest(ARRAY[source, sink]) FROM result.cc6700_netted_crr WHERE run_id = ANY(runs)
    UNION
    SELECT ba_id, 6750, 'resource ' || resource_id FROM result.cc6750_resource_hour WHERE run_id = ANY(runs)
    UNION
    SELECT b.ba_id, 6788, unnest(ARRAY[
        'contract ' || contract_id, 'resource ' || s.resource_id, 'node ' || coalesce(nullif(s.pnode, ''), s.apnode),
        'node ' || s.apnode
    ])
    FROM (SELECT DISTINCT ba_id, contract_id FROM result.cc6788_contract_ba_interval WHERE run_id = ANY(runs)) AS b
    INNER JOIN (
        SELECT DISTINCT contract_id, resource_id, apnode, pnode
        FROM result.cc6788_resource_contract_interval WHERE run_id = ANY(runs)
    ) AS s USING (contract_id)
$$;
