-- What the user has said of own records: that they are complete, or partial.

-- The determinants and kinds of records that a name stands for. A charge code stands for all that its steps read.
CREATE OR REPLACE FUNCTION books.named_by(given text) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT i.name FROM books.input AS i
    WHERE i.name = given OR i.relation IN (SELECT unnest(sources) FROM catalog.step WHERE charge_code::text = given)
    UNION
    SELECT name FROM books.records WHERE given IN (name, charge_code::text) AND charge_code IS NOT NULL
$$;

-- What was last said of some records, if anything. Those of no BA's go by what was said for any BA.
CREATE OR REPLACE FUNCTION books.said(of_name text, of_ba text, day date) RETURNS state.records
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT CASE WHEN r.state <> 'default' THEN r END FROM state.records AS r
        WHERE
            r.days @> day AND (of_ba = '' OR coalesce(dim.main_ba(r.ba_id, state.same_ba()), of_ba) = of_ba)
            AND of_name IN (SELECT books.named_by(r.name))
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
