-- Which of two loads wins where both give a value: the one made later if both say when, else the one loaded later.
-- loading/ranking.sql places each load as it comes.

-- Null unless both say when they were made: by a statement's date, or failing that by OASIS's time.
CREATE OR REPLACE FUNCTION input.is_newer(one input.load, other input.load) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE
        WHEN one.published_date <> other.published_date THEN one.published_date > other.published_date
        WHEN one.published_at <> other.published_at THEN one.published_at > other.published_at
    END
$$;

-- The higher wins. `on_day` is the trade_date of the rows, and is not needed for holdings or a list.
CREATE OR REPLACE FUNCTION input.precedence(of_load integer, on_day date DEFAULT NULL) RETURNS numeric
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce(
        (SELECT precedence FROM input.outranked WHERE load_id = of_load AND (day IS NULL OR day = on_day)), of_load
    );
END
$$;
