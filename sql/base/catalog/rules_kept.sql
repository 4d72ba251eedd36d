-- Keeps, for each code version, what an amount or a verdict depends on besides the inputs: the steps, the views that
-- feed them, the thresholds, and what each statement.sql declares. engine/changed_rules.sql compares two versions.

-- Raise this in a release that would judge a stored statement differently. Each check made before it is then stale.
CREATE OR REPLACE FUNCTION meta.check_edition() RETURNS integer LANGUAGE sql IMMUTABLE RETURN 2;

-- Takes them from the catalogue as it stands. The installer fills in the digests of the views.
CREATE OR REPLACE PROCEDURE meta.keep_rules(of_version text, check_edition integer) LANGUAGE sql AS $$
    INSERT INTO meta.code_rule (code_version, name, trade_dates, period, is_of_check, is_context, needs, digest)
    SELECT of_version, name, trade_dates, period, is_of_check, is_context, coalesce(needs, '{}'), digest
    FROM (
        SELECT name, k.trade_dates, s.period, FALSE, k.is_context, s.needs, NULL
        FROM meta.code_step AS k LEFT JOIN catalog.step AS s USING (name)
        WHERE k.code_version = of_version
        UNION ALL
        SELECT part, '(,)', NULL, FALSE, FALSE, NULL, NULL FROM catalog.feed
        WHERE total <> 'rule.supporting_item'  -- which no run stores
        UNION ALL
        SELECT name, trade_dates, NULL, FALSE, FALSE, NULL, trim_scale(value)::text FROM rule.parameter
        UNION ALL
        SELECT view_name, '(,)', period, TRUE, FALSE, NULL, NULL
        FROM (
            SELECT view_name, NULL FROM books.stand_in
            UNION SELECT view_name, period FROM books.gap_view
            UNION SELECT set_aside, NULL FROM books.records WHERE set_aside IS NOT NULL
        ) AS declared (view_name, period)
        UNION ALL
        SELECT
            'the billing of CC ' || charge_code,
            b.trade_dates * daterange((SELECT min(lower(v.trade_dates)) FROM rule.version AS v
                WHERE v.charge_code = b.charge_code), NULL),
            c.period, TRUE, TRUE, NULL,
            (b.amount, b.held, b.pass_through, b.includes_pass_through, b.is_expected, b.or_sum_of)::text
        FROM books.billing AS b INNER JOIN rule.charge_code AS c USING (charge_code)
        UNION ALL
        SELECT 'what it means that ' || name || ' is absent', '(,)', NULL, TRUE, TRUE, NULL,
            concat((meaning, matters_with, first_name), moves_at_most)
        FROM books.absence FULL JOIN books.companion USING (name)
        UNION ALL
        SELECT 'the checking of statements', '(,)', NULL, TRUE, TRUE, NULL, check_edition::text
    ) AS rules (name, trade_dates, period, is_of_check, is_context, needs, digest)
    ON CONFLICT DO NOTHING
$$;

-- Releases up to 0.2.0 kept none. The catalogue is still theirs at this point.
DO $$
DECLARE
    earlier text;
BEGIN
    FOR earlier IN
        SELECT code_version FROM meta.code_version WHERE code_version <> meta.current_code_version()
        EXCEPT SELECT code_version FROM meta.code_rule
    LOOP
        CALL meta.keep_rules(earlier, check_edition => 1);
    END LOOP;
END
$$;
