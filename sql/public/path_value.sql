-- What `value` runs. Any login may: prices belong to no BA.

CREATE OR REPLACE FUNCTION settlement.path_values(paths jsonb, first_date date, last_date date) RETURNS TABLE (
    trade_month date, source text, sink text, time_of_use text, hours integer, missing_hours integer, notional numeric,
    cost numeric, margin numeric, mw numeric, hedge_type text, auction text, nodal_hours integer
) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT * FROM valuation.path_values(paths, first_date, last_date);  -- noqa: AM04
END;
COMMENT ON FUNCTION settlement.path_values IS
'As path_value, for a JSON list of objects with source, sink and, if wanted, time_of_use, mw and hedge_type.';

CREATE OR REPLACE FUNCTION settlement.path_value(
    from_node text, to_node text, first_date date, last_date date, tou text DEFAULT NULL, megawatts numeric DEFAULT 1,
    is_option boolean DEFAULT FALSE
) RETURNS TABLE (
    trade_month date, source text, sink text, time_of_use text, hours integer, missing_hours integer, notional numeric,
    cost numeric, margin numeric, mw numeric, hedge_type text, auction text, nodal_hours integer
) LANGUAGE sql STABLE AS $$
    SELECT * FROM settlement.path_values(jsonb_build_array(jsonb_build_object(
        'source', from_node, 'sink', to_node, 'time_of_use', tou, 'mw', megawatts,
        'hedge_type', CASE WHEN is_option THEN 'OPT' END
    )), first_date, last_date)
$$;
COMMENT ON FUNCTION settlement.path_value IS
'What a path earned by month and time of use, from own prices, against what it cleared at. Positive is a gain.';
