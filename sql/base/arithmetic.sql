-- Division and rounding. Nothing else in the steps loses a digit.

-- A quotient to at least 20 places, however large it is. Null when the divisor is 0.
CREATE OR REPLACE FUNCTION rule.divide(dividend numeric, divisor numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT trim_scale((dividend + 0.00000000000000000000) / nullif(divisor, 0))
$$;

-- To cents, half away from zero. Rounding to 12 places first puts a sum of thirds that is exactly half a cent
-- back on the half, from which the cut-off quotients leave it a hair short.
CREATE OR REPLACE FUNCTION rule.cents(amount numeric) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT round(round(amount, 12), 2)
$$;

-- One party's part of an amount that is spread by `weights`, in cents. The amount is rounded first; its odd cents
-- go to the largest remainders, and on a tie to the earlier place in `weights`.
CREATE OR REPLACE FUNCTION rule.spread(amount numeric, weights numeric[], place bigint) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT AS $$
    WITH part AS (
        SELECT n, cents, floor(rule.divide(cents * weight, total)) AS whole, weight, total
        FROM
            unnest(weights) WITH ORDINALITY AS w (weight, n),
            (SELECT abs(rule.cents(amount)) * 100 AS cents, sum(x) AS total FROM unnest(weights) AS x) AS t
    ),

    ranked AS (
        SELECT
            n, whole, cents - sum(whole) OVER () AS odd_cents,
            row_number() OVER (ORDER BY cents * weight - whole * total DESC, n) AS turn
        FROM part
    )

    SELECT round(sign(amount) * (whole + (turn <= odd_cents)::integer) * 0.01, 2) FROM ranked WHERE n = place
$$;
