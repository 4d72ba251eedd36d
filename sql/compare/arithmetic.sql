-- What rounding can account for, and the verdict on one value. NaN stands for an error of unknown size.

-- The most that rounding to so many places moves a value. Nothing counts as rounded to fewer than 2.
CREATE OR REPLACE FUNCTION compare.half_unit(places integer) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT ('{0.005,0.005,0.0005,0.00005,0.000005,0.0000005,0.00000005,0.000000005}'::numeric[])[
        least(greatest(places, 2), 8)
    ]
$$;

-- How far an input may lie from the value that CAISO worked with. Whole dollars and short quantities are exact.
CREATE OR REPLACE FUNCTION compare.blur(value numeric, unit text) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN scale(value) >= 4 OR unit = '$' AND value <> trunc(value) THEN compare.half_unit(scale(value)) ELSE 0
    END
$$;

-- The rounding in a sum. Up to 25 terms may all lean one way; beyond that it grows with the root of their number.
CREATE OR REPLACE FUNCTION compare.pooled(total numeric, largest numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN total > 25 * largest THEN round(5 * sqrt(total * largest), 9) ELSE total END
$$;

-- least() would drop a NaN, which sorts above every number.
CREATE OR REPLACE FUNCTION compare.lesser(a numeric, b numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT -greatest(-a, -b)
$$;

CREATE OR REPLACE FUNCTION compare.known(value numeric) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT coalesce(nullif(value, 'NaN'), 0)
$$;

-- `gap` is published less ours. `carried` is the gap that errors further up would make, and `drift` what working from
-- the rounded values there would add; CAISO may work from either. Null when there is no difference.
CREATE OR REPLACE FUNCTION compare.role(
    gap numeric, carried numeric, drift numeric, allowance numeric, is_missing boolean
) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN gap IS NULL OR gap BETWEEN least(0, drift) - allowance AND greatest(0, drift) + allowance THEN NULL
        WHEN carried = 0 THEN 'cause'
        WHEN carried = 'NaN' OR is_missing THEN 'effect'
        WHEN gap - carried BETWEEN least(0, drift) - allowance AND greatest(0, drift) + allowance THEN 'effect'
        ELSE 'cause'
    END
$$;

-- `trade_hour=8, crr_id=1031`: the keys that are not blank, in the long file's order.
CREATE OR REPLACE FUNCTION compare.keys_text(keys jsonb) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce(string_agg(k.key || '=' || k.value, ', ' ORDER BY a.file_position, k.key), '')
    FROM jsonb_each_text(keys) AS k
    INNER JOIN catalog.attribute AS a ON k.key = a.name
    WHERE k.value <> ''
$$;
