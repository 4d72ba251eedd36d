-- What CC 6798 needs from OASIS: the clearing prices of awards that have no price of their own.
-- They are dated the first day of the award's term.
CREATE OR REPLACE FUNCTION account.oasis_needs(day date) RETURNS TABLE (report text, trade_date date, item text)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT 'CRR_CLEARING', start_date, auction::text
    FROM input.held
    WHERE table_name = 'auction_award' AND versions @> (SELECT state.holdings_now()) AND days @> day AND price IS NULL
$$;
