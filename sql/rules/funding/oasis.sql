-- What funding needs from OASIS: the shadow prices that go with the shift factors loaded.
CREATE OR REPLACE FUNCTION funding.oasis_needs(day date) RETURNS TABLE (report text, trade_date date, item text)
LANGUAGE sql STABLE AS $$
    SELECT report, day, ''
    FROM (
        VALUES ('shift_factor_hour', 'PRC_NOMOGRAM'), ('shift_factor_hour', 'PRC_CNSTR'),
            ('shift_factor_quarter', 'PRC_NOMOGRAM_RTM'), ('shift_factor_quarter', 'PRC_CNSTR_RTM')
    ) AS need (input_table, report)
    WHERE oasis.loads(day, input_table) <> '{}'
$$;
