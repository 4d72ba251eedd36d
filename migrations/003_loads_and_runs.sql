-- Loads and runs, which are only ever added to, and the little that does change: pointers and settings.
CREATE SCHEMA input;
CREATE SCHEMA used;
CREATE SCHEMA result;
CREATE SCHEMA state;
CREATE SCHEMA storage;
CREATE SCHEMA engine;
CREATE SCHEMA access;
CREATE SCHEMA settlement;
COMMENT ON SCHEMA input IS 'Every row ever loaded, with its load and line.';
COMMENT ON SCHEMA used IS 'The input tables as each run saw them.';
COMMENT ON SCHEMA result IS 'Every step of every run.';
COMMENT ON SCHEMA state IS 'Settings, and which run is current.';
COMMENT ON SCHEMA storage IS 'Monthly partitions of the large tables.';
COMMENT ON SCHEMA engine IS 'Runs the steps and reads their results.';
COMMENT ON SCHEMA access IS 'Which login may see which business associates.';
COMMENT ON SCHEMA settlement IS 'For analysts and BI tools: the current run of each day and month.';

CREATE FUNCTION storage.refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '%.% is append-only: load a correction, or settle again', tg_table_schema, tg_table_name;
END
$$;

CREATE PROCEDURE storage.make_append_only(VARIADIC tables regclass[]) LANGUAGE plpgsql AS $$
DECLARE
    target regclass;
BEGIN
    FOREACH target IN ARRAY tables LOOP
        EXECUTE format(
            'CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %s '
            'FOR EACH STATEMENT EXECUTE FUNCTION storage.refuse_change()', target
        );
    END LOOP;
END
$$;

-- Finishes a new input or result table: the index that it is read by, and the append-only guard.
CREATE PROCEDURE storage.adopt(target regclass) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'CREATE INDEX ON %s (%s)', target,
        CASE WHEN target::text LIKE 'input.%' THEN 'trade_date, load_id' ELSE 'run_id' END
    );
    CALL storage.make_append_only(target);
END
$$;

CREATE TABLE input.load (
    load_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,  -- a higher one is a later load
    command_id uuid NOT NULL,  -- shared by the files of one `load` command
    path text NOT NULL,
    sha256 text NOT NULL,
    kind text NOT NULL,
    statement_label text,
    published_date date,
    replaces boolean NOT NULL DEFAULT FALSE,
    notes text[] NOT NULL DEFAULT '{}',
    loaded_at timestamptz NOT NULL DEFAULT now(),
    loaded_by text NOT NULL DEFAULT current_user
);
CREATE INDEX ON input.load (sha256);

CREATE TABLE input.unload (
    load_id integer PRIMARY KEY REFERENCES input.load (load_id),
    unloaded_at timestamptz NOT NULL DEFAULT now(),
    unloaded_by text NOT NULL DEFAULT current_user
);

-- What a load covers: one row per table, BA ('' for none) and span of days.
CREATE TABLE input.slice (
    load_id integer NOT NULL REFERENCES input.load (load_id),
    table_name text NOT NULL,
    ba_id dim.ba_id NOT NULL,
    first_date date NOT NULL,  -- the trade_date of its rows
    last_date date NOT NULL,
    row_count bigint NOT NULL,
    PRIMARY KEY (load_id, table_name, ba_id, first_date, last_date),
    CHECK (first_date <= last_date)
);
CREATE INDEX ON input.slice USING gist (daterange(first_date, last_date, '[]'));

CREATE TABLE result.run (
    run_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    trade_date date NOT NULL,  -- a month close is dated the month's last day
    period text NOT NULL CHECK (period IN ('day', 'month')),
    scope text NOT NULL CHECK (scope IN ('participant', 'market')),
    method text NOT NULL CHECK (method IN ('pooled', 'per-crr')),
    as_of_statement text,
    allow_missing boolean NOT NULL,
    is_what_if boolean GENERATED ALWAYS AS (method <> 'pooled' OR as_of_statement IS NOT NULL) STORED,
    fingerprint text NOT NULL,  -- of its inputs and scope
    code_version text NOT NULL,
    settled_at timestamptz NOT NULL DEFAULT now(),
    settled_by text NOT NULL DEFAULT current_user
);
CREATE INDEX ON result.run (trade_date, period);

CREATE TABLE result.run_input (
    run_id integer NOT NULL REFERENCES result.run (run_id),
    trade_date date NOT NULL,
    table_name text NOT NULL,
    load_id integer NOT NULL REFERENCES input.load (load_id),
    input_date date NOT NULL,  -- the trade_date of the rows, which for a monthly input is not the run's
    ba_ids text[] COLLATE "C",  -- null when all of the load's BAs are in force
    is_contested boolean NOT NULL,  -- another of the run's loads may hold the same keys
    PRIMARY KEY (run_id, table_name, load_id, input_date)
);

CREATE TABLE result.run_statement (
    run_id integer NOT NULL REFERENCES result.run (run_id),
    trade_date date NOT NULL,
    ba_id dim.ba_id NOT NULL,
    statement_label text NOT NULL,
    published_date date,
    PRIMARY KEY (run_id, ba_id)
);

CREATE TABLE result.run_rule (
    run_id integer NOT NULL REFERENCES result.run (run_id),
    trade_date date NOT NULL,
    charge_code integer NOT NULL,
    version text NOT NULL,
    PRIMARY KEY (run_id, charge_code)
);

-- The day runs that a month close was made from.
CREATE TABLE result.run_day (
    run_id integer NOT NULL REFERENCES result.run (run_id),
    trade_date date NOT NULL,
    day_run_id integer NOT NULL REFERENCES result.run (run_id),
    day_date date NOT NULL,
    PRIMARY KEY (run_id, day_date)
);

CREATE TABLE result.run_step (
    run_id integer NOT NULL REFERENCES result.run (run_id),
    step text NOT NULL,
    row_count bigint NOT NULL,
    elapsed interval NOT NULL,
    PRIMARY KEY (run_id, step)
);

CREATE TABLE result.line (
    run_id integer NOT NULL,
    trade_date date NOT NULL,
    ba_id dim.ba_id NOT NULL,
    charge_code integer NOT NULL,
    basis text NOT NULL,
    amount numeric NOT NULL,
    unrounded_amount numeric NOT NULL,
    held_amount numeric NOT NULL,
    PRIMARY KEY (run_id, ba_id, charge_code)
);

-- note: for the record. warning: worth a look. gap: the line is incomplete.
-- missing: stops the run unless it allows missing inputs, and is then a gap. error: always stops it.
CREATE TABLE result.finding (
    run_id integer NOT NULL,
    trade_date date NOT NULL,
    ba_id dim.ba_id NOT NULL,
    charge_code integer NOT NULL,
    severity text NOT NULL CHECK (severity IN ('note', 'warning', 'gap', 'missing', 'error')),
    kind text NOT NULL,
    message text NOT NULL
);
CALL storage.adopt('result.finding');

CALL storage.make_append_only(
    'input.load', 'input.unload', 'input.slice', 'result.run', 'result.run_input', 'result.run_statement',
    'result.run_rule', 'result.run_day', 'result.run_step', 'result.line'
);

CREATE TABLE state.current_run (
    trade_date date NOT NULL,
    period text NOT NULL,
    run_id integer NOT NULL UNIQUE REFERENCES result.run (run_id),
    PRIMARY KEY (trade_date, period)
);

-- Each move of the pointer, in order.
CREATE TABLE state.current_history (
    move_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    trade_date date NOT NULL,
    period text NOT NULL,
    run_id integer NOT NULL REFERENCES result.run (run_id),
    moved_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON state.current_history (trade_date, period);
CALL storage.make_append_only('state.current_history');

CREATE TABLE state.setting (
    only_row boolean PRIMARY KEY DEFAULT TRUE CHECK (only_row),
    scope text NOT NULL DEFAULT 'participant' CHECK (scope IN ('participant', 'market')),
    dispute_window integer NOT NULL DEFAULT 22 CHECK (dispute_window BETWEEN 0 AND 1000)  -- business days
);
INSERT INTO state.setting DEFAULT VALUES;

CREATE TABLE access.login (
    role_name name PRIMARY KEY,
    ba_ids text[] COLLATE "C"  -- null for all
);
