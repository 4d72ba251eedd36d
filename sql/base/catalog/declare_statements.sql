-- How a charge code's statement.sql says what a statement holds for it.

-- The line is billed as the determinant `amount`, less `held`, plus the input `pass_through` unless the amount includes
-- it. A code that `is_expected` was billed 0 by a statement that lacks it. `apart` names the attributes whose values
-- never meet before the line is summed, so that a difference can be priced on its own hour, say, and not the whole day.
-- A later `version` names only what changes from the code's first billing, with '' for what it no longer has.
CREATE OR REPLACE PROCEDURE books.add_billing(
    charge_code integer, amount text, held text DEFAULT NULL, pass_through text DEFAULT NULL,
    includes_pass_through boolean DEFAULT NULL, is_expected boolean DEFAULT NULL, apart text[] DEFAULT NULL,
    version text DEFAULT NULL
) LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    first books.billing := (
        SELECT b FROM books.billing AS b WHERE b.charge_code = charge_code AND lower_inf(b.trade_dates)
    );
    first_date date := CASE WHEN version IS NOT NULL THEN rule.first_date(charge_code, version) END;
BEGIN
    IF EXISTS (
        SELECT FROM books.billing AS b
        WHERE b.charge_code = charge_code AND lower(b.trade_dates) IS NOT DISTINCT FROM first_date
    ) THEN
        RAISE EXCEPTION 'CC % already has a billed amount%', charge_code,
            coalesce(' for version ' || version, '. To change it from a version on, add version => its name');
    ELSIF first.charge_code IS NULL AND version IS NOT NULL THEN
        RAISE undefined_table USING message = format('CC %s has no first billing for a version to change', charge_code);
    END IF;
    UPDATE books.billing AS b SET trade_dates = daterange(lower(b.trade_dates), first_date)
    WHERE b.charge_code = charge_code AND b.trade_dates @> first_date;
    INSERT INTO books.billing
    SELECT
        charge_code, amount, nullif(coalesce(held, first.held), ''),
        nullif(coalesce(pass_through, first.pass_through), ''),
        coalesce(includes_pass_through, first.includes_pass_through, FALSE),
        coalesce(is_expected, first.is_expected, FALSE), coalesce(apart, first.apart, '{}'),
        daterange(first_date, min(lower(b.trade_dates)))
    FROM books.billing AS b WHERE b.charge_code = charge_code AND lower(b.trade_dates) > first_date;
END
$$;

CREATE OR REPLACE FUNCTION books.billing_on(day date) RETURNS SETOF books.billing LANGUAGE sql STABLE AS $$
    SELECT * FROM books.billing WHERE trade_dates @> day
$$;

-- The view says what own records give for the statement's rows of an input table, which it reads as used.<table>. It
-- has a row for each of them that it can speak for, and one for each thing that the statement lacks:
--     name, keys       the determinant, and the attributes of the thing compared, which may span several rows
--     stated_row       to_jsonb of the statement's row, or null
--     value            ours, for the whole thing
--     allowance        how far rounding in own records may leave it from CAISO's
--     source, note     what it was worked from, and anything else that is known
-- The shadow leaves those rows out, so its steps must fall back on the same records. `lacking` tells a user what to
-- load. An input that a step computes under the same name needs no such view.
CREATE OR REPLACE PROCEDURE books.add_derived_input(table_name text, view_name regclass, lacking text DEFAULT NULL)
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.stand_in VALUES (table_name, view_name::text, lacking)
$$;

-- Its name in release 0.2.0, which a user's own folder may call.
CREATE OR REPLACE PROCEDURE books.add_stand_in(table_name text, view_name regclass, lacking text DEFAULT NULL)
LANGUAGE sql AS $$
    CALL books.add_derived_input(table_name, view_name, lacking)
$$;

-- An input that CAISO works out in proportion to another of its table, so that an error in that one moves it too.
CREATE OR REPLACE PROCEDURE books.add_follower(name text, leader text) LANGUAGE sql AS $$
    INSERT INTO books.follower VALUES (name, leader)
$$;

-- The view lists the outputs that a run cannot check: `name`, `ba_id` (blank for CAISO's own) and `reason`.
CREATE OR REPLACE PROCEDURE books.add_caveat(view_name regclass, period text DEFAULT 'day')
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.caveat VALUES (view_name::text, period)
$$;

-- The view lists the lines that a complete shadow still cannot settle: `ba_id`, `charge_code`, `reason`, and what that
-- `bars`. A doubt that bars a `claim` makes the line unverified if one of its outputs differs. One that bars
-- `agreement` is shown as an unverified difference of so many `dollars`.
CREATE OR REPLACE PROCEDURE books.add_doubt(view_name regclass, period text DEFAULT 'day')
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.doubt VALUES (view_name::text, period)
$$;

-- What to look into before claiming for this determinant.
CREATE OR REPLACE PROCEDURE books.add_hint(name text, hint text) LANGUAGE sql AS $$
    INSERT INTO books.hint VALUES (name, hint)
$$;

-- A step that judges our records, such as whether a report is whole. A replay leaves it as it is, since taking in a
-- wrong value of CAISO's does not make those records any worse.
CREATE OR REPLACE PROCEDURE books.add_judgement(step regclass)
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.judgement VALUES (step::text)
$$;
