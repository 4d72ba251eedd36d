-- Which of the judged differences are one error. Claims and questions are never joined, nor are two lines.

-- Nodes that share a label, directly or by way of others, are one group. It goes by its lowest node.
CREATE OR REPLACE FUNCTION compare.groups(links compare.link[]) RETURNS TABLE (node integer, root integer)
LANGUAGE plpgsql IMMUTABLE AS $$
#variable_conflict use_column
DECLARE
    roots integer[];
    was integer[];
BEGIN
    LOOP
        roots := ARRAY(
            SELECT min(root) OVER (PARTITION BY node) FROM (
                SELECT place, node, min(coalesce(was[place], node)) OVER (PARTITION BY label) AS root
                FROM unnest(links) WITH ORDINALITY AS l (node, label, place)
            ) AS by_label
            ORDER BY place
        );
        EXIT WHEN roots = was;
        was := roots;
    END LOOP;
    RETURN QUERY SELECT DISTINCT node, roots[place] FROM unnest(links) WITH ORDINALITY AS l (node, label, place);
END
$$;

-- Numbers the errors. A question that comes to nothing is left out, and so are the effects if nothing else is left.
CREATE OR REPLACE FUNCTION compare.numbered(judged compare.judged[]) RETURNS SETOF compare.judged
LANGUAGE sql STABLE AS $$
    WITH j AS MATERIALIZED (
        SELECT *, CASE WHEN role IN ('cause', 'unexplained', 'question') AND ba_id <> ''
            AND (amount <> 0 OR kind = 'asked')
            THEN dense_rank() OVER (ORDER BY ba_id, charge_code, role = 'question', dispute_key COLLATE "C")::integer
        END AS node
        FROM unnest(judged)
    ),

    widespread AS (
        SELECT ba_id, charge_code, role, name FROM j WHERE node IS NOT NULL
        GROUP BY 1, 2, 3, 4 HAVING count(DISTINCT node) > compare.most_subjects()
    ),

    error AS (
        SELECT * FROM compare.groups(ARRAY(
            SELECT DISTINCT (node, concat_ws('|', ba_id, charge_code, role = 'question', label))::compare.link
            FROM j LEFT JOIN widespread AS w USING (ba_id, charge_code, role, name), unnest(ARRAY[
                dispute_key, suspect::text, w.name,
                -- All that one side has of a CRR or resource, and the other lacks.
                CASE WHEN origin = 'input' AND (own IS NULL) <> ((stated).value IS NULL)
                    THEN concat(own IS NULL, ' ') || nullif(compare.subject(keys), '') END,
                -- Prices that are out by the same, and a constraint's or a contract's values in the same proportion.
                CASE WHEN unit LIKE '$/%' AND own + (stated).value IS NOT NULL THEN name || round(gap, 4) END,
                name || coalesce(keys ->> 'constraint_id', keys ->> 'contract_id')
                    || round((stated).value / nullif(own, 0), 3),
                -- One node's or resource's prices, in whichever market.
                CASE WHEN unit LIKE '$/%' AND origin = 'input' THEN 'price ' || nullif(compare.subject(keys), '') END,
                -- A contract's legs are worked out together.
                CASE origin WHEN 'input' THEN name || (keys ->> 'contract_id') END,
                -- One thing that is missing, whatever it bears on.
                CASE WHEN why NOT IN ('not_in_records', 'not_held') THEN why END
            ]) AS label
            WHERE node IS NOT NULL AND label IS NOT NULL
        ))
    ),

    kept AS MATERIALIZED (
        SELECT * FROM (
            SELECT
                j.*, e.root, abs(sum(amount) OVER same) > 0.01 OR bool_or(kind = 'asked') OVER same AS is_something
            FROM j LEFT JOIN error AS e USING (node)
            WINDOW same AS (PARTITION BY e.root)
        ) AS summed
        WHERE role <> 'question' OR root IS NOT NULL AND is_something
    )

    SELECT
        id, name, origin, kind, keys, own, stated, gap, source, note, suspect, ba_id, charge_code, amount, unit,
        -- A row that is only keyed otherwise, for the same dollars.
        CASE WHEN role = 'cause' AND NOT is_something AND suspect IS NOT NULL AND keys ? 'resource_id'
            THEN 'harmless' ELSE role END,
        why, missing, reason, dispute_key, CASE WHEN is_something THEN root END
    FROM kept
    WHERE role <> 'effect' OR EXISTS (SELECT FROM kept WHERE role NOT IN ('effect', 'trusted', 'review', 'unchecked'))
$$;
