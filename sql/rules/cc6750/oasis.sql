-- What CC 6750 needs from OASIS: both markets' intertie shadow prices, on a day with awards.
CREATE OR REPLACE FUNCTION cc6750.oasis_needs(day date) RETURNS TABLE (report text, trade_date date, item text)
LANGUAGE sql STABLE AS $$
    SELECT report, day, '' FROM unnest(ARRAY['PRC_CNSTR', 'PRC_CNSTR_RTM']) AS report
    WHERE EXISTS (
        SELECT FROM input.live_parts(day, 'day')
        WHERE table_name IN ('reg_up_sheet_hour', 'reg_up_award_hour', 'reg_up_qsp_hour')
    )
$$;
