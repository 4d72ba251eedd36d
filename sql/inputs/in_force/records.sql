-- What the user has said of own records: that they are complete, or partial.

-- Whether a name stands for a determinant or a kind of records. A charge code stands for all that its steps read.
CREATE OR REPLACE FUNCTION books.stands_for(given text, of_name text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN given = of_name OR EXISTS (SELECT FROM books.records WHERE name = of_name AND charge_code::text = given)
        OR EXISTS (
            SELECT FROM catalog.determinant AS d INNER JOIN catalog.step AS s ON s.charge_code::text = given
            WHERE d.name = of_name AND d.origin = 'input' AND replace(d.relation, 'input.', 'used.') = ANY(s.sources)
        );
END
$$;

-- What was last said of some records, if anything. Those of no BA's go by what was said for any BA.
CREATE OR REPLACE FUNCTION books.said(of_name text, of_ba text, day date) RETURNS state.records
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT CASE WHEN r.state <> 'default' THEN r END FROM state.records AS r
        WHERE
            r.days @> day AND (of_ba = '' OR coalesce(dim.main_ba(r.ba_id, state.same_ba()), of_ba) = of_ba)
            AND books.stands_for(r.name, of_name)
        ORDER BY r.setting_no DESC LIMIT 1
    );
END
$$;

-- Whether a BA keeps its holdings here, so that a CRR which they lack is worth asking about.
CREATE OR REPLACE FUNCTION books.keeps_holdings(of_ba text, day date) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce((books.said('holdings', of_ba, day)).state = 'complete', FALSE) OR EXISTS (
        SELECT FROM state.holding_term AS t
        WHERE t.table_name = 'holding' AND t.ba_id = of_ba AND t.versions @> (SELECT state.holdings_now())
    );
END
$$;

-- What a shadow depends on besides its loads. Null if there is nothing.
CREATE OR REPLACE FUNCTION books.shadow_settings(day date, load_parts books.load_part[]) RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT string_agg(setting, ' ' ORDER BY place, setting) FROM (
            SELECT setting_no, (name, ba_id, state)::text FROM state.records WHERE days @> day
            UNION ALL
            SELECT 0, ba_id FROM unnest(load_parts) GROUP BY ba_id
            HAVING bool_or(is_stated) AND NOT bool_or(table_name = 'holding') AND books.keeps_holdings(ba_id, day)
        ) AS settings (place, setting)
    );
END
$$;
