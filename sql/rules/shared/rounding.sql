-- The rounding in a sum. Up to 25 terms may all lean one way; beyond that it grows with the root of their number.
CREATE OR REPLACE FUNCTION compare.pooled(total numeric, largest numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN total > 25 * largest THEN round(5 * sqrt(total * largest), 9) ELSE total END
$$;
