-- Charge codes, with their versions and thresholds by trade date, and their ties to other codes.

-- For an argument of a declaration. Left to a constraint, a slip would not be told what it may be.
CREATE OR REPLACE PROCEDURE catalog.require_one_of(what text, given text, allowed text[]) LANGUAGE plpgsql AS $$
BEGIN
    IF given <> ALL(allowed) THEN
        RAISE EXCEPTION '% is one of %, and not %', what, array_to_string(allowed, ', '), given;
    END IF;
END
$$;

-- With `has_private_findings`, a finding that names no BA is still somebody's own: only a login for all BAs sees it.
-- `in_profit` says what its line is to the profit of CRRs: their `earning`, their `make_whole` or their `cost`.
CREATE OR REPLACE PROCEDURE catalog.add_code(
    charge_code integer, name text, period text DEFAULT 'day', has_private_findings boolean DEFAULT FALSE,
    in_profit text DEFAULT NULL
) LANGUAGE plpgsql AS $$
BEGIN
    CALL catalog.require_one_of('A code''s period', period, '{day,month}');
    CALL catalog.require_one_of('in_profit', in_profit, '{earning,make_whole,cost}');
    INSERT INTO rule.charge_code (charge_code, period, name, has_private_findings, in_profit)
    VALUES (charge_code, period, name, has_private_findings, in_profit);
END
$$;

-- A version is in force from its first date until the next version's.
CREATE OR REPLACE PROCEDURE catalog.add_version(code integer, version text, first_date date) LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM rule.version WHERE charge_code = code AND lower(trade_dates) = first_date) THEN
        RAISE EXCEPTION 'CC % has two versions that start on %', code, first_date;
    END IF;
    UPDATE rule.version SET trade_dates = daterange(lower(trade_dates), first_date)
    WHERE charge_code = code AND trade_dates @> first_date;
    INSERT INTO rule.version (charge_code, version, trade_dates)
    SELECT code, add_version.version, daterange(first_date, min(lower(v.trade_dates)))
    FROM rule.version AS v WHERE v.charge_code = code AND lower(v.trade_dates) > first_date;
END
$$;

-- When a version comes into force; with no version, the code's first.
CREATE OR REPLACE FUNCTION rule.first_date(code integer, version text) RETURNS date LANGUAGE plpgsql STABLE AS $$
DECLARE
    day date := (
        SELECT min(lower(v.trade_dates)) FROM rule.version AS v
        WHERE v.charge_code = code AND v.version = coalesce(first_date.version, v.version)
    );
BEGIN
    IF day IS NULL THEN
        RAISE EXCEPTION 'CC % has no %: declare it with catalog.add_version', code, concat_ws(' ', 'version', version);
    END IF;
    RETURN day;
END
$$;

CREATE OR REPLACE FUNCTION rule.why_unsettled(code integer) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format('CC %s is not settled before %s: no earlier rule version is built.', code, min(lower(trade_dates)))
    FROM rule.version WHERE charge_code = code
$$;

-- A threshold holds from its first date (null: always). Declared again with a later date, it changes then.
CREATE OR REPLACE PROCEDURE catalog.add_parameter(name text, value numeric, source text, first_date date DEFAULT NULL)
LANGUAGE sql AS $$
    UPDATE rule.parameter AS p SET trade_dates = daterange(lower(trade_dates), first_date)
    WHERE p.name = add_parameter.name AND trade_dates @> first_date;
    INSERT INTO rule.parameter
    SELECT add_parameter.name, daterange(first_date, min(lower(trade_dates))), add_parameter.value, add_parameter.source
    FROM rule.parameter AS p WHERE p.name = add_parameter.name AND lower(trade_dates) > first_date;
$$;

CREATE OR REPLACE FUNCTION rule.value_of(parameter text, day date) RETURNS numeric LANGUAGE sql STABLE AS $$
    SELECT value FROM rule.parameter AS p WHERE p.name = value_of.parameter AND p.trade_dates @> day
$$;

-- A gap in the other code, for any BA, leaves every line of this one incomplete.
-- A monthly code may rely on a daily one.
CREATE OR REPLACE PROCEDURE catalog.add_reliance(code integer, relies_on integer, scope text DEFAULT NULL)
LANGUAGE sql AS $$
    INSERT INTO rule.reliance VALUES (code, relies_on, scope)
$$;

-- Adds the rows of the view `part` to the view `total`, which has the same columns.
CREATE OR REPLACE PROCEDURE catalog.add_feed(part text, total text) LANGUAGE sql AS $$
    INSERT INTO catalog.feed VALUES (total, part)
$$;

-- The dictionary shows a schema's steps under this title. Sections are in order of `place`, and then of title.
CREATE OR REPLACE PROCEDURE catalog.add_section(schema_name text, title text, place integer DEFAULT 1)
LANGUAGE sql AS $$
    INSERT INTO catalog.section VALUES (schema_name, title, place)
$$;
