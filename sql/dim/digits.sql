-- A number as the `settlement` views show it: in at most 28 digits, which is all that a .NET decimal, and so Power BI,
-- can take. Only a quotient is ever longer. It keeps up to 20 places, so that sums of such numbers fit too.
CREATE OR REPLACE FUNCTION dim.fit(number numeric) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN scale(number) <= 20 AND abs(number) < 1e8 THEN number
        ELSE round(number, least(scale(number), 20, 28 - length(round(abs(number))::text)))
    END
$$;
