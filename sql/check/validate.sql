-- CAISO's three steps for validating CRR notional values.

-- The BAs that have anything to validate, and what each has. CMRI's details are too many to read for this.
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
        SELECT u.run_id, u.trade_date, main_ba, 'details'
        FROM result.run_input AS u
        INNER JOIN input.slice AS s USING (load_id, table_name), dim.main_ba(s.ba_id, u.same_ba) AS main_ba
        WHERE table_name = 'cmri_detail' AND s.first_date = u.input_date AND coalesce(main_ba = ANY(u.ba_ids), TRUE)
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

-- Steps 1 and 2, for each CRR and hour. The arrays are of BAs: those with prices, those of them that have CMRI's
-- details, those that have only its aggregated report, and those for which that names each option.
CREATE OR REPLACE FUNCTION compare.hourly_checks(
    run integer, day date, priced text[], detailed text[], aggregated text[], with_option_ids text[],
    shows_arithmetic boolean
) RETURNS SETOF compare.notional_check LANGUAGE sql STABLE AS $$
    WITH detail AS (
        SELECT
            ba_id, crr_id, hedge_type, trade_hour, max(award_mw) AS award_mw,
            count(*) FILTER (WHERE is_energy) AS amounts, sum(notional) FILTER (WHERE is_energy) AS reported,
            max(crr_type) FILTER (WHERE is_energy) AS crr_type,
            max(derate_factor) FILTER (WHERE is_energy) AS derate_factor
        FROM used.cmri_detail, LATERAL (SELECT product_type IN ('', 'EN')) AS product (is_energy)
        WHERE run_id = run AND trade_date = day
        GROUP BY ba_id, crr_id, hedge_type, trade_hour
    ),

    crr_hour AS MATERIALIZED (
        SELECT
            ba_id, crr_id, hedge_type, trade_hour, h.crr_type, h.source, h.sink, h.mw, h.derate_factor, h.source_mcc,
            h.sink_mcc, h.value, h.allowance, d.award_mw, coalesce(d.amounts, 0) AS amounts, d.reported,
            d.crr_type AS their_type, d.derate_factor AS their_derate,
            d.award_mw <> h.mw AND least(abs(d.award_mw - h.mw), abs(d.award_mw - h.mw * h.derate_factor))
                > books.half_unit(scale(d.award_mw)) AS is_misnetted
        FROM (SELECT * FROM cc6700.held_hour WHERE run_id = run AND trade_date = day) AS h
        FULL JOIN detail AS d USING (ba_id, crr_id, hedge_type, trade_hour)
    ),

    -- The aggregated report has no obligations' IDs, so they pool.
    pooled_term AS (
        SELECT TRUE AS is_held, ba_id, crr_id, hedge_type, trade_hour, mw, value, allowance
        FROM crr_hour WHERE aggregated <> '{}'
        UNION ALL
        SELECT FALSE, ba_id, crr_id, hedge_type, trade_hour, NULL, notional, 0.005
        FROM used.cmri_summary WHERE run_id = run AND trade_date = day AND product_type IN ('', 'EN')
    ),

    summed AS (
        SELECT
            ba_id, crr_id, hedge_type, trade_hour, greatest(crr_type, their_type) AS crr_type, mw,
            mw IS NOT NULL AND value IS NULL AS lacks_price, value AS expected, reported, derate_factor AS our_derate,
            their_derate,
            coalesce(allowance, 0) + 0.005 * amounts AS total_rounding, greatest(allowance, 0.005) AS most_rounding
        FROM crr_hour WHERE ba_id = ANY(detailed) AND (mw IS NOT NULL OR amounts > 0)
        UNION ALL
        SELECT
            ba_id, CASE WHEN hedge_type = 'OPT' AND ba_id = ANY(with_option_ids) THEN crr_id ELSE '0' END, hedge_type,
            trade_hour, '', sum(mw), bool_or(is_held AND value IS NULL), sum(value) FILTER (WHERE is_held),
            sum(value) FILTER (WHERE NOT is_held), NULL, NULL, sum(allowance), max(allowance)
        FROM pooled_term WHERE ba_id = ANY(aggregated)
        GROUP BY 1, 2, 3, 4
    ),

    -- OFFSET 0 has these worked out once.
    compared AS (
        SELECT
            *, CASE WHEN hedge_type = 'OPT' THEN greatest(0, reported) ELSE coalesce(reported, 0) END
            - coalesce(expected, 0) AS difference,
            greatest(0.005, compare.pooled(total_rounding, most_rounding)) AS allowance
        FROM summed OFFSET 0
    )

    -- Step 1: netted MW x the MCC difference. It breaks where CMRI has netted the CRR to other megawatts.
    SELECT
        1, CASE WHEN is_misnetted THEN 'break' WHEN value IS NULL THEN 'no_data' ELSE 'ok' END,
        ba_id, crr_id, hedge_type, crr_type, trade_hour, '', '', mw, value,
        CASE WHEN is_misnetted THEN rule.divide(value * award_mw, mw) END,
        CASE WHEN is_misnetted THEN rule.divide(value * (award_mw - mw), mw) END, NULL::numeric,
        CASE
            WHEN is_misnetted THEN format('The holdings net to %s MW; CMRI has %s MW.', trim_scale(mw), award_mw)
            WHEN value IS NULL THEN format('No MCC at %s or %s.', source, sink)
            WHEN shows_arithmetic THEN format(
                '%s MW%s x (%s - (%s))%s', trim_scale(mw), ' x ' || trim_scale(round(nullif(derate_factor, 1), 6)),
                sink_mcc, source_mcc, CASE WHEN hedge_type = 'OPT' AND value = 0 THEN ', floored at 0' END
            )
        END
    FROM crr_hour WHERE mw IS NOT NULL AND (ba_id = ANY(priced) OR is_misnetted)
    UNION ALL
    -- Step 2: CMRI's energy rows, summed over constraints.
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
    FROM compared
$$;

-- Step 3: CMRI summed to the day, per unit and constraint, against the statement. Without CMRI, step 1 stands in.
CREATE OR REPLACE FUNCTION compare.statement_checks(run integer, day date, with_cmri text[], without_cmri text[])
RETURNS SETOF compare.notional_check LANGUAGE sql STABLE AS $$
    WITH compared AS (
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
        WHERE
            run_id = run AND trade_date = day AND basis = 'cmri' AND name = 'BADailyCRRNotionalValue'
            AND with_cmri <> '{}' AND ba_id = ANY(with_cmri)
        UNION ALL
        SELECT
            ba_id, crr_id, hedge_type, crr_type, '', '', CASE WHEN is_priced THEN expected END, stated, allowance,
            is_priced,
            CASE
                WHEN is_priced THEN concat_ws(' ', 'Without CMRI, against step 1 over all constraints.', note)
                ELSE 'No CMRI report, and step 1 lacks a price.'
            END
        FROM cc6700.against_estimate
        WHERE run_id = run AND trade_date = day AND without_cmri <> '{}' AND ba_id = ANY(without_cmri)
    )

    SELECT
        3, CASE WHEN NOT is_known THEN 'no_data' WHEN abs(difference) > allowance THEN 'break' ELSE 'ok' END,
        ba_id, crr_id, hedge_type, crr_type, NULL::smallint, constraint_id, contingency_id, NULL::numeric, expected,
        stated, difference, allowance, note
    FROM compared,
        LATERAL (SELECT CASE WHEN is_known THEN coalesce(stated, 0) - coalesce(expected, 0) END) AS gap (difference)
$$;

-- A large portfolio has millions of rows that agree. If `is_folded`, they are summed to one for each step and BA.
CREATE OR REPLACE FUNCTION compare.notional_checks(run integer, day date, is_folded boolean)
RETURNS TABLE (checked compare.notional_check, row_count bigint)
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET join_collapse_limit = 1 SET jit = off
SET work_mem = '128MB' AS $$
DECLARE
    bas record;
BEGIN
    SELECT
        coalesce(array_agg(ba_id) FILTER (WHERE has_prices), '{}') AS priced,
        coalesce(array_agg(ba_id) FILTER (WHERE has_prices AND has_details), '{}') AS detailed,
        coalesce(array_agg(ba_id) FILTER (WHERE has_prices AND has_cmri AND NOT has_details), '{}') AS aggregated,
        coalesce(array_agg(ba_id) FILTER (WHERE has_option_ids), '{}') AS with_option_ids,
        coalesce(array_agg(ba_id) FILTER (WHERE has_statement AND has_cmri), '{}') AS with_cmri,
        coalesce(array_agg(ba_id) FILTER (WHERE has_statement AND has_prices AND NOT has_cmri), '{}') AS without_cmri
    INTO bas FROM compare.validation_data(run, day);

    RETURN QUERY
    SELECT (
        lack.step, 'no_data', b.ba_id, '', '', '', NULL, '', '', NULL, NULL, NULL, NULL, NULL, lack.note
    )::compare.notional_check, 1::bigint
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

    RETURN QUERY
    WITH each_row AS NOT MATERIALIZED (
        SELECT * FROM compare.hourly_checks(
            run, day, bas.priced, bas.detailed, bas.aggregated, bas.with_option_ids, NOT is_folded
        )
        UNION ALL
        SELECT * FROM compare.statement_checks(run, day, bas.with_cmri, bas.without_cmri)
    ),

    folded AS (
        SELECT
            step, ba_id, status, count(*) AS row_count, sum(expected) AS expected, sum(reported) AS reported,
            array_agg(ROW(each_row.*)::compare.notional_check) FILTER (WHERE status <> 'ok') AS faults
        FROM each_row WHERE is_folded
        GROUP BY step, ba_id, status
    )

    SELECT ROW(each_row.*)::compare.notional_check, 1::bigint FROM each_row WHERE NOT is_folded
    UNION ALL
    SELECT unnest(faults), 1 FROM folded
    UNION ALL
    SELECT (
        step, status, ba_id, '', '', '', NULL, '', '', NULL, expected, reported, NULL, NULL, ''
    )::compare.notional_check, f.row_count
    FROM folded AS f WHERE status = 'ok';
END
$$;
