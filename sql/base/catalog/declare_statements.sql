-- How a charge code's statement.sql says what a statement holds for it.

-- The line is billed as the determinant `amount`, less `held`, plus the input `pass_through` unless the amount includes
-- it. A code that `is_expected` was billed 0 by a statement that lacks it. `apart` names the attributes whose values
-- never meet before the line is summed, so that a difference can be priced on its own hour, say, and not the whole day.
-- Where a statement lacks `amount`, it is read from `or_sum_of`, a determinant that adds up to it.
-- A later `version` names only what changes from the code's first billing, with '' for what it no longer has.
CREATE OR REPLACE PROCEDURE books.add_billing(
    charge_code integer, amount text, held text DEFAULT NULL, pass_through text DEFAULT NULL,
    includes_pass_through boolean DEFAULT NULL, is_expected boolean DEFAULT NULL, apart text[] DEFAULT NULL,
    version text DEFAULT NULL, or_sum_of text DEFAULT NULL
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
        daterange(first_date, min(lower(b.trade_dates))),
        coalesce(or_sum_of, CASE WHEN amount = first.amount THEN first.or_sum_of END)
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
-- It may also have:
--     suspect          jsonb: what is wrong, `in` holdings or prices, and what a filing `says` of it. Differences with
--                      the same one are one error
--     own_rows         our rows, as a jsonb array of `keys` and `value`, where they are finer than the statement's
--     is_supplied      true where the steps cannot fall back on own records, so the shadow is given `value`
-- The shadow leaves the other rows out, so its steps must fall back on the same records. `lacking` tells a user what
-- to load. An input that a step computes under the same name needs no such view.
CREATE OR REPLACE PROCEDURE books.add_derived_input(table_name text, view_name regclass, lacking text DEFAULT NULL)
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.stand_in VALUES (table_name, view_name::text, lacking)
$$;

-- An input that CAISO works out in proportion to another of its table, so that an error in that one moves it too.
CREATE OR REPLACE PROCEDURE books.add_follower(name text, leader text) LANGUAGE sql AS $$
    INSERT INTO books.follower VALUES (name, leader)
$$;

-- What it means that an input has no row. Unless it is declared, an amount, quantity or flag is a `list`.
--     list       a side that has the input lists all of it, so a row that it lacks is 0
--     unknown    nothing follows, as for a price at a node
--     rare       a list that is so seldom given that having none of it means that there was none
-- One that `matters_with` a computed determinant can account for a BA's difference only where that is not 0.
-- One that `moves_at_most` a computed amount cannot account for more dollars than that.
CREATE OR REPLACE PROCEDURE books.add_absence(
    meaning text, names text[], matters_with text DEFAULT NULL, moves_at_most text DEFAULT NULL
) LANGUAGE sql AS $$
    CALL catalog.require_one_of('What an absence means', meaning, '{list,unknown,rare}');
    INSERT INTO books.absence SELECT unnest(names), meaning, matters_with, moves_at_most;
$$;

-- Inputs that come together: a statement that shows one of them shows them all.
CREATE OR REPLACE PROCEDURE books.add_companions(names text[]) LANGUAGE sql AS $$
    INSERT INTO books.companion SELECT unnest(names), names[1]
$$;

-- A kind of own records that goes by one name. With a `charge_code`, `config records` takes that name.
-- CAISO's reports `are_revised`, so a statement may rest on an earlier version. The view `set_aside` lists the BAs
-- whose shadow must do without them, by `ba_id` and `reason`.
CREATE OR REPLACE PROCEDURE books.add_records(
    name text, tables text[], charge_code integer DEFAULT NULL, are_revised boolean DEFAULT FALSE,
    set_aside regclass DEFAULT NULL
) LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.records VALUES (name, charge_code, tables, are_revised, set_aside::text)
$$;

-- A view of the gaps in own records that do not follow from which rows there are. It is read for the run of `book`,
-- and a day's sees only that run's rows.
--     ba_id, name, keys    whose values of which determinant. A blank BA is every BA, and `keys` may be partial.
--                          For an input they may also have `compared_with`, and whether its suspect `is_explained`
--                          by holdings
--     effect               question     a difference in them, or in what is computed from them, is a question
--                          trusted      they are on trust. Where the statement does not show them, as `question`
--                          asks         there is a question, unless they differ
--                          unverified   such a difference is unverified, and so is the line
--                          incomplete   the line does not agree, whether or not they differ
--                          unchecked    they are not compared at all
--                          note         the line's reason says so
--                          shared       other BAs have rows of this input, so their part of a sum is on trust
--                          unshared     no other BA has any
--     kind                 questions of one kind are folded. A finding of this kind then reaches no further than `keys`
--     records              the name under which `config records` closes the gap, or null
--     reason               what is missing, and how to settle it
CREATE OR REPLACE PROCEDURE books.add_gaps(view_name regclass, period text DEFAULT 'day', book text DEFAULT 'shadow')
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    CALL catalog.require_one_of('book', book, '{shadow,recomputed}');
    INSERT INTO books.gap_view
    VALUES (view_name::text, period, book, 'SELECT ba_id, name, keys, effect, kind, records, reason');
$$;

-- A step that judges our records, such as whether a report is whole. A replay leaves it as it is, since taking in a
-- wrong value of CAISO's does not make those records any worse.
CREATE OR REPLACE PROCEDURE books.add_judgement(step regclass)
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
    INSERT INTO books.judgement VALUES (step::text)
$$;
