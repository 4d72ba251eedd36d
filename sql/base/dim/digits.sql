-- A number as the `settlement` views show it: in at most 28 digits, which is all that a .NET decimal, and so Power BI,
-- can take. Only what comes of a quotient is ever longer, and is then rounded to 20 places or fewer.
CREATE OR REPLACE FUNCTION dim.fit(number numeric) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN scale(number) <= 20 AND abs(number) < 1e8 THEN number  -- most are, and this is quick to tell
        WHEN scale(number) + length(trunc(abs(number))::text) <= 28 THEN number
        ELSE round(number, least(scale(number), 20, 28 - length(round(abs(number))::text)))
    END
$$;
