-- Steps: the views that a run stores.

CREATE OR REPLACE FUNCTION catalog.table_of(step text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT 'result.' || replace(step, '.', '_')
$$;

-- All codes share the tables of lines and findings, so a view has to fit those. Any other table is fitted to its view.
CREATE OR REPLACE PROCEDURE catalog.fit_step(target text, view text, determinants text[], workings text[])
LANGUAGE plpgsql AS $$
DECLARE
    value_columns text[] := ARRAY(SELECT unnest(determinants[:][1:1]) UNION SELECT unnest(workings[:][1:1]));
    wanted text[];
    given text[] := ARRAY(SELECT name FROM catalog.columns_of(view));
BEGIN
    CALL storage.require_room(target, view);
    IF target NOT IN ('result.line', 'result.finding') THEN
        CALL storage.fit_table(storage.table_behind(target), view, value_columns);
        CALL storage.show_result(target);
        RETURN;
    END IF;
    wanted := ARRAY(
        SELECT name FROM catalog.columns_of(target)
        INNER JOIN pg_attribute ON attrelid = target::regclass AND attname = name
        WHERE name = ANY(given) OR NOT atthasdef ORDER BY place
    );
    IF NOT (given @> wanted AND wanted @> given) THEN
        RAISE EXCEPTION '% must have just these columns: %', view, array_to_string(wanted, ', ');
    END IF;
END
$$;

-- Declares the view `name` as a step, and makes result.<schema>_<view> for it. Its `determinants` appear in
-- settlement.bill_determinant; its `workings` are named for `explain` and the wide view alone. It is skipped unless
-- each of `needs` has rows. A step that a later version brings in names that `version`.
CREATE OR REPLACE PROCEDURE catalog.add_step(
    name text, charge_code integer, description text, determinants text[] DEFAULT '{}',
    workings text[] DEFAULT '{}', intervals integer DEFAULT NULL, period text DEFAULT 'day',
    needs text[] DEFAULT '{}', is_context boolean DEFAULT FALSE, is_public boolean DEFAULT TRUE,
    keys text[] DEFAULT NULL, target text DEFAULT NULL, version text DEFAULT NULL
) LANGUAGE plpgsql AS $$
BEGIN
    CALL catalog.require_one_of('A step''s period', period, '{day,month}');
    target := coalesce(target, catalog.table_of(name));
    keys := coalesce(keys, catalog.keys_of(name));
    CALL catalog.fit_step(target, name, determinants, workings);
    INSERT INTO catalog.step (
        name, target, period, charge_code, intervals, is_context, needs, is_public, description, trade_dates
    ) VALUES (
        name, target, period, charge_code, intervals, is_context, needs,
        is_public AND cardinality(determinants) + cardinality(workings) > 0, description,
        daterange(CASE WHEN charge_code IS NOT NULL THEN rule.first_date(charge_code, version) END, NULL)
    );
    CALL catalog.add_determinants('computed', target, keys, determinants, TRUE);
    CALL catalog.add_determinants('computed', target, keys, workings, FALSE);
    EXECUTE format('COMMENT ON VIEW %s IS %L', name, description);
END
$$;

-- Names the determinants that the view `part` adds to the rows of a step, which reads it and stores them.
CREATE OR REPLACE PROCEDURE catalog.add_part(part text, step text, determinants text[]) LANGUAGE plpgsql AS $$
BEGIN
    CALL catalog.add_determinants('computed', catalog.table_of(step), catalog.keys_of(part), determinants, TRUE);
END
$$;

-- Has a long step worked out in two halves at once, when the earlier steps that it reads hold `from_rows` rows.
-- The halves are the odd and even values of `by_column`: an integer, never null, that the step's sums are grouped by.
-- The view may call only functions that are PARALLEL SAFE.
CREATE OR REPLACE PROCEDURE catalog.split_step(step text, by_column text, from_rows bigint) LANGUAGE plpgsql AS $$
BEGIN
    UPDATE catalog.step AS s SET split_by = by_column, split_from = from_rows
    WHERE s.name = step AND by_column IN (SELECT c.name FROM catalog.columns_of(step) AS c);
    IF NOT found THEN
        RAISE EXCEPTION '% is not a step with the column %', step, by_column;
    END IF;
END
$$;

-- A step whose rows are statement lines.
CREATE OR REPLACE PROCEDURE catalog.add_line(name text, charge_code integer, period text DEFAULT 'day')
LANGUAGE plpgsql AS $$
BEGIN
    CALL catalog.add_step(
        name, charge_code, format('Statement lines of CC %s.', charge_code), period => period, target => 'result.line'
    );
END
$$;

-- A step whose rows are findings. One of severity `error` keeps the run from committing. It is in force from its
-- version's first date, or from `first_date`.
CREATE OR REPLACE PROCEDURE catalog.add_check(
    name text, charge_code integer, description text, period text DEFAULT 'day', needs text[] DEFAULT '{}',
    is_context boolean DEFAULT FALSE, version text DEFAULT NULL, first_date date DEFAULT NULL
) LANGUAGE plpgsql AS $$
BEGIN
    CALL catalog.add_step(
        name, charge_code, description,
        period => period, needs => needs, is_context => is_context, target => 'result.finding', version => version
    );
    UPDATE catalog.step AS s SET trade_dates = s.trade_dates * daterange(first_date, NULL)
    WHERE s.name = add_check.name;
END
$$;

-- Spares a long check where a quick test shows that it would find nothing. The test is SQL that reads the run as $1.
CREATE OR REPLACE PROCEDURE catalog.skip_unless(step text, test text) LANGUAGE plpgsql AS $$
BEGIN
    UPDATE catalog.step AS s SET only_if = test WHERE s.name = step AND s.target = 'result.finding';
    IF NOT found THEN
        RAISE EXCEPTION '% is not a check', step;
    END IF;
END
$$;

-- From the first date of `version`, the view `name` fills the table of the step `replaces`. It has all that step's
-- columns. Of those that it adds, attributes join the grain, and values may be named as in catalog.add_step.
-- It needs what that step needs, unless it says otherwise.
CREATE OR REPLACE PROCEDURE catalog.replace_step(
    replaces text, name text, version text, determinants text[] DEFAULT '{}', workings text[] DEFAULT '{}',
    needs text[] DEFAULT NULL
) LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    step catalog.step := (SELECT s FROM catalog.step AS s WHERE s.name = replaces AND s.replaces IS NULL);
    first_date date;
    lacking text;
    keys text[];
BEGIN
    IF step.name IS NULL THEN
        RAISE undefined_table USING message = format('%s replaces %s, which is not a step', name, replaces);
    END IF;
    SELECT string_agg(c.name, ', ') INTO lacking FROM catalog.columns_of(replaces) AS c
    WHERE c.name NOT IN (SELECT n.name FROM catalog.columns_of(name) AS n);
    IF lacking IS NOT NULL THEN
        RAISE EXCEPTION '% lacks these columns of %: %', name, replaces, lacking;
    END IF;

    first_date := rule.first_date(step.charge_code, version);
    SELECT daterange(first_date, upper(s.trade_dates)) INTO step.trade_dates FROM catalog.step AS s
    WHERE replaces IN (s.name, s.replaces) AND s.trade_dates @> first_date AND lower(s.trade_dates) < first_date;
    IF NOT found THEN
        RAISE EXCEPTION '% already has a text for version %', replaces, version;
    END IF;
    UPDATE catalog.step AS s SET trade_dates = s.trade_dates - step.trade_dates
    WHERE replaces IN (s.name, s.replaces) AND s.trade_dates @> first_date;
    step.name := name;
    step.replaces := replaces;
    step.only_if := NULL;
    step.needs := coalesce(needs, step.needs);
    step.is_public := FALSE;  -- the first declaration's wide view shows every version's rows
    INSERT INTO catalog.step SELECT step.*;
    EXECUTE format('COMMENT ON VIEW %s IS %L', name, format('%s From version %s.', step.description, version));

    CALL catalog.fit_step(step.target, name, determinants, workings);
    keys := coalesce(
        (SELECT d.keys FROM catalog.determinant AS d WHERE d.relation = step.target LIMIT 1), catalog.keys_of(replaces)
    );
    keys := keys || ARRAY(
        SELECT k FROM unnest(catalog.keys_of(name)) AS k WHERE k <> ALL(keys || catalog.keys_of(replaces))
    );
    UPDATE catalog.determinant AS d SET keys = keys WHERE d.relation = step.target;
    CALL catalog.add_determinants('computed', step.target, keys, determinants, TRUE);
    CALL catalog.add_determinants('computed', step.target, keys, workings, FALSE);
END
$$;

-- The steps in force on a trade date.
CREATE OR REPLACE FUNCTION catalog.steps_on(day date) RETURNS SETOF catalog.step LANGUAGE sql STABLE AS $$
    SELECT * FROM catalog.step WHERE trade_dates @> day
$$;
