-- The differences that each dispute rests on, on each statement.

-- A check that release 0.2.0 made has no numbered errors, so there the rows go by the dispute's keys.
CREATE OR REPLACE FUNCTION dispute.differences(d dispute.dispute, s dispute.standing) RETURNS result.difference[]
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    SELECT ARRAY(
        SELECT r FROM result.difference AS r
        WHERE r.comparison_id = s.comparison_id AND r.charge_code = d.charge_code AND CASE
            WHEN s.error_nos IS NOT NULL THEN r.error_no = ANY(s.error_nos)
            ELSE r.ba_id = d.ba_id AND r.role IN ('cause', 'unexplained')
                AND compare.dispute_key(CASE r.role WHEN 'cause' THEN r.name ELSE r.role END, r.keys)
                    = ANY(d.dispute_keys)
        END
    )
$$;

CREATE OR REPLACE VIEW dispute.evidence AS
SELECT
    d.dispute_id, d.trade_date, d.ba_id AS dispute_ba_id, s.run_id, (r.shown).*, r.in_question, exists(  -- noqa: AL03
        SELECT 1 FROM state.statement AS t WHERE t.comparison_id = s.comparison_id AND t.ba_id = d.ba_id AND t.is_latest
    ) AS is_latest
FROM dispute.dispute AS d
INNER JOIN dispute.standing AS s USING (dispute_id)
CROSS JOIN LATERAL compare.as_shown(dispute.differences(d, s), s.statement_label) AS r
WHERE s.is_present;
