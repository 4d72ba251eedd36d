-- CAISO's three steps for validating CRR notional values.

-- The BAs that have anything to validate, and what each has.
CREATE OR REPLACE FUNCTION compare.validation_data(run integer, day date)
RETURNS TABLE (
    ba_id text, has_holdings boolean, has_prices boolean, has_details boolean, has_cmri boolean,
    has_option_ids boolean, has_statement boolean
) LANGUAGE sql STABLE AS $$
    SELECT
        ba_id, bool_or(kind = 'holdings'), bool_or(kind = 'prices'), bool_or(kind = 'details'),
        bool_or(kind IN ('details', 'summary', 'options')), bool_or(kind = 'options'), bool_or(kind = 'statement')
    FROM (
        SELECT run_id, trade_date, ba_id, 'holdings' AS kind FROM result.cc6700_netted_crr
        UNION ALL
        SELECT run_id, trade_date, ba_id, 'prices' FROM result.cc6700_estimate_day
        UNION ALL
        SELECT run_id, trade_date, ba_id, 'details' FROM used.cmri_detail
        UNION ALL
        SELECT
            run_id, trade_date, ba_id, CASE WHEN hedge_type = 'OPT' AND crr_id <> '' THEN 'options' ELSE 'summary' END
        FROM used.cmri_summary
        UNION ALL
        SELECT run_id, trade_date, ba_id, 'statement' FROM used.crr_constraint_day
        WHERE ba_daily_crr_notional_value IS NOT NULL
    ) AS loaded
    WHERE run_id = run AND trade_date = day
    GROUP BY ba_id
$$;

-- Step 1: netted MW x the MCC difference. It breaks where CMRI has netted the CRR to other megawatts.
CREATE OR REPLACE FUNCTION compare.step_one(run integer, day date) RETURNS SETOF compare.notional_check
LANGUAGE sql STABLE AS $$
    SELECT
        1, CASE WHEN is_misnetted THEN 'break' WHEN h.value IS NULL THEN 'no_data' ELSE 'ok' END,
        ba_id, crr_id, h.hedge_type, h.crr_type, trade_hour, '', '', h.mw, h.value,
        CASE WHEN is_misnetted THEN rule.divide(h.value * c.mw, h.mw) END,
        CASE WHEN is_misnetted THEN rule.divide(h.value * (c.mw - h.mw), h.mw) END, NULL::numeric,
        CASE
            WHEN is_misnetted THEN format('The holdings net to %s MW; CMRI has %s MW.', trim_scale(h.mw), c.mw)
            WHEN h.value IS NULL THEN format('No MCC at %s or %s.', h.source, h.sink)
            ELSE format(
                '%s MW%s x (%s - (%s))%s', trim_scale(h.mw), ' x ' || trim_scale(round(nullif(h.derate_factor, 1), 6)),
                h.sink_mcc, h.source_mcc, CASE WHEN h.hedge_type = 'OPT' AND h.value = 0 THEN ', floored at 0' END
            )
        END
    FROM (SELECT * FROM cc6700.held_hour WHERE run_id = run AND trade_date = day) AS h
    INNER JOIN compare.validation_data(run, day) AS b USING (ba_id)
    LEFT JOIN (
        SELECT ba_id, crr_id, trade_hour, max(award_mw) AS mw FROM used.cmri_detail
        WHERE run_id = run AND trade_date = day
        GROUP BY ba_id, crr_id, trade_hour
    ) AS c USING (ba_id, crr_id, trade_hour)
    CROSS JOIN LATERAL (
        SELECT least(abs(c.mw - h.mw), abs(c.mw - h.mw * h.derate_factor)) > books.half_unit(scale(c.mw))
    ) AS netting (is_misnetted)
    WHERE b.has_prices OR is_misnetted
$$;

-- Step 2: CMRI's energy rows, summed over constraints. The aggregated report has no obligations' IDs, so they pool.
CREATE OR REPLACE FUNCTION compare.step_two(run integer, day date) RETURNS SETOF compare.notional_check
LANGUAGE sql STABLE AS $$
    WITH term AS (
        SELECT
            'held' AS kind, ba_id, crr_id, hedge_type, crr_type, trade_hour, mw, value, allowance, derate_factor
        FROM cc6700.held_hour WHERE run_id = run AND trade_date = day
        UNION ALL
        SELECT 'details', ba_id, crr_id, hedge_type, crr_type, trade_hour, NULL, notional, 0.005, derate_factor
        FROM used.cmri_detail WHERE run_id = run AND trade_date = day AND product_type IN ('', 'EN')
        UNION ALL
        SELECT 'summary', ba_id, crr_id, hedge_type, crr_type, trade_hour, NULL, notional, 0.005, NULL
        FROM used.cmri_summary WHERE run_id = run AND trade_date = day AND product_type IN ('', 'EN')
    ),

    summed AS (
        SELECT
            ba_id,
            CASE WHEN b.has_details OR t.hedge_type = 'OPT' AND b.has_option_ids THEN t.crr_id ELSE '0' END AS crr_id,
            t.hedge_type, t.trade_hour, CASE WHEN b.has_details THEN max(t.crr_type) ELSE '' END AS crr_type,
            sum(t.mw) AS mw, bool_or(t.kind = 'held' AND t.value IS NULL) AS lacks_price,
            sum(t.value) FILTER (WHERE t.kind = 'held') AS expected,
            sum(t.value) FILTER (WHERE t.kind <> 'held') AS reported,
            max(t.derate_factor) FILTER (WHERE t.kind = 'held') AS our_derate,
            max(t.derate_factor) FILTER (WHERE t.kind <> 'held') AS their_derate,
            greatest(0.005, compare.pooled(sum(t.allowance), max(t.allowance))) AS allowance
        FROM term AS t
        INNER JOIN compare.validation_data(run, day) AS b USING (ba_id)
        WHERE b.has_prices AND b.has_cmri AND NOT (t.kind = 'summary' AND b.has_details)
        GROUP BY 1, 2, 3, 4, b.has_details
    )

    SELECT
        2, CASE WHEN lacks_price THEN 'no_data' WHEN abs(difference) > allowance THEN 'break' ELSE 'ok' END,
        ba_id, crr_id, hedge_type, crr_type, trade_hour, '', '', mw, CASE WHEN NOT lacks_price THEN expected END,
        reported, CASE WHEN NOT lacks_price THEN difference END, allowance,
        CASE
            WHEN lacks_price THEN 'Step 1 lacks a price.'
            WHEN abs(difference) <= allowance THEN ''
            WHEN reported IS NULL THEN 'CMRI has no energy row for it in this hour.'
            WHEN mw IS NULL THEN 'The netted holdings have no such CRR in this hour.'
            WHEN crr_type = 'MT_TOR' AND abs(our_derate - their_derate) > 0.0001
                THEN format('CMRI''s derate factor is %s; ours is %s.', their_derate, trim_scale(round(our_derate, 6)))
            ELSE ''
        END
    FROM summed, LATERAL (
        SELECT
            CASE WHEN hedge_type = 'OPT' THEN greatest(0, reported) ELSE coalesce(reported, 0) END
            - coalesce(expected, 0)
    ) AS gap (difference)
$$;

-- Step 3: CMRI summed to the day, per unit and constraint, against the statement. Without CMRI, step 1 stands in.
CREATE OR REPLACE FUNCTION compare.step_three(run integer, day date) RETURNS SETOF compare.notional_check
LANGUAGE sql STABLE AS $$
    WITH ba AS MATERIALIZED (
        SELECT * FROM compare.validation_data(run, day) WHERE has_statement
    ),

    compared AS (
        SELECT
            ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, expected, stated, allowance,
            TRUE AS is_known,
            CASE
                WHEN abs(coalesce(stated, expected)) <= allowance THEN ''
                WHEN stated IS NULL THEN 'The statement has no such row.'
                WHEN expected IS NULL THEN 'CMRI has no such row.'
                ELSE ''
            END AS note
        FROM cc6700.against_basis
        INNER JOIN ba USING (ba_id)
        WHERE run_id = run AND trade_date = day AND basis = 'cmri' AND name = 'BADailyCRRNotionalValue' AND ba.has_cmri
        UNION ALL
        SELECT
            ba_id, crr_id, hedge_type, crr_type, '', '', CASE WHEN is_priced THEN expected END, stated, allowance,
            is_priced,
            CASE
                WHEN is_priced THEN concat_ws(' ', 'Without CMRI, against step 1 over all constraints.', note)
                ELSE 'No CMRI report, and step 1 lacks a price.'
            END
        FROM cc6700.against_estimate
        INNER JOIN ba USING (ba_id)
        WHERE
            run_id = run AND trade_date = day AND ba.has_prices AND NOT ba.has_cmri
            AND EXISTS (SELECT FROM ba WHERE NOT has_cmri)
    )

    SELECT
        3, CASE WHEN NOT is_known THEN 'no_data' WHEN abs(difference) > allowance THEN 'break' ELSE 'ok' END,
        ba_id, crr_id, hedge_type, crr_type, NULL::smallint, constraint_id, contingency_id, NULL::numeric, expected,
        stated, difference, allowance, note
    FROM compared,
        LATERAL (SELECT CASE WHEN is_known THEN coalesce(stated, 0) - coalesce(expected, 0) END) AS gap (difference)
$$;

CREATE OR REPLACE FUNCTION compare.notional_checks(run integer, day date) RETURNS SETOF compare.notional_check
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET join_collapse_limit = 1 SET jit = off
SET work_mem = '128MB' AS $$
BEGIN
    RETURN QUERY
    SELECT
        lack.step, 'no_data', b.ba_id, '', '', '', NULL::smallint, '', '', NULL::numeric, NULL::numeric, NULL::numeric,
        NULL::numeric, NULL::numeric, lack.note
    FROM compare.validation_data(run, day) AS b, LATERAL (
        VALUES
        (1, CASE WHEN NOT b.has_holdings THEN 'No holdings.' WHEN NOT b.has_prices THEN 'No day-ahead prices.' END),
        (2, CASE WHEN NOT b.has_cmri THEN 'No CMRI report.' WHEN NOT b.has_prices THEN 'Step 1 has no values.' END),
        (3, CASE
            WHEN NOT b.has_statement THEN 'No BA_DAY_CRR_NOTIONAL_AMT from a statement.'
            WHEN NOT b.has_cmri AND NOT b.has_prices THEN 'No CMRI report, and step 1 has no values.'
        END)
    ) AS lack (step, note)
    WHERE lack.note IS NOT NULL;
    RETURN QUERY SELECT * FROM compare.step_one(run, day);
    RETURN QUERY SELECT * FROM compare.step_two(run, day);
    RETURN QUERY SELECT * FROM compare.step_three(run, day);
END
$$;
