-- Two sets of books, and the stored comparison of each statement with them.
CREATE SCHEMA books;
CREATE SCHEMA replay;
COMMENT ON SCHEMA books IS 'Keeps own records and statements apart, and runs the rules on each.';
COMMENT ON SCHEMA replay IS 'Runs the steps'' own views on a run with some of its values changed.';
COMMENT ON SCHEMA compare IS 'Compares a statement with the shadow, and one run with another.';

-- A shadow run is never current, which is what `is_what_if` tells a program written before there were two books.
ALTER TABLE result.run
ADD COLUMN book text NOT NULL DEFAULT 'recomputed' CHECK (book IN ('recomputed', 'shadow')),
ALTER COLUMN is_what_if DROP EXPRESSION;

-- The run reads this table's rows from result.merged_<table>, since both sides have some.
ALTER TABLE result.run_input ADD COLUMN is_merged boolean NOT NULL DEFAULT FALSE;

-- The tables in which a BA's statement may fill in for a shadow run.
CREATE TABLE result.run_stated (
    run_id integer NOT NULL, trade_date date NOT NULL, table_name text NOT NULL, ba_id dim.ba_id NOT NULL
);
CALL storage.adopt('result.run_stated');

-- What each charge code's statement.sql declares. sql/books/declare.sql describes the columns.
CREATE TABLE books.billing (
    charge_code integer PRIMARY KEY, amount text NOT NULL, held text, pass_through text,
    includes_pass_through boolean NOT NULL, is_expected boolean NOT NULL, apart text[] NOT NULL
);
CREATE TABLE books.stand_in (table_name text PRIMARY KEY, view_name text NOT NULL, lacking text);
CREATE TABLE books.follower (name text PRIMARY KEY, leader text NOT NULL);
CREATE TABLE books.caveat (view_name text PRIMARY KEY, period text NOT NULL);
CREATE TABLE books.doubt (view_name text PRIMARY KEY, period text NOT NULL);
CREATE TABLE books.hint (name text PRIMARY KEY, hint text NOT NULL);
CREATE TABLE books.judgement (step text PRIMARY KEY);

-- A BA's rows in one table of one load, and the books that they are in.
CREATE TYPE books.slice AS (
    load_id integer, table_name text, ba_id text, first_date date, statement_label text, published_date date,
    is_own boolean, is_stated boolean, is_recomputed boolean
);

-- One value of any determinant. `keys` has its attributes that are not blank.
CREATE TYPE books.value AS (name text, keys jsonb, value numeric, load_id integer, line integer);

-- What the two sides say of one thing. sql/books/pairs.sql describes the fields.
CREATE TYPE books.pair AS (
    name text, ba_id text, keys jsonb, own books.value, stated books.value, parts books.value [], filler jsonb,
    is_copied boolean, is_whole_truth boolean, is_published boolean, half numeric,
    is_derived boolean, allowance numeric, source text, note text
);

-- What own records give for a statement's row of an input that they do not hold as such.
CREATE TYPE books.derived AS (
    name text, keys jsonb, stated_keys jsonb, value numeric, allowance numeric, source text, note text
);

-- Each relation that a step reads or is, as a replay needs it. Filled whenever sql/ is applied.
CREATE TABLE replay.relation (name text PRIMARY KEY, columns text[] NOT NULL, definition text, sources text[]);

CREATE TYPE replay.world AS (run_id integer, trade_date date, period text, changed jsonb);
CREATE TYPE replay.part AS (name text, query text);

-- The state of a comparison on its way down the steps. sql/compare/walk.sql describes the fields.
CREATE TYPE compare.walk AS (caiso replay.world, ours replay.world, slices books.slice [], bypassed text []);

CREATE TABLE result.comparison (
    comparison_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    trade_date date NOT NULL,
    period text NOT NULL,
    fingerprint text NOT NULL,  -- of both books' inputs
    code_version text NOT NULL,
    run_id integer REFERENCES result.run (run_id),  -- null if that book could not be settled
    shadow_run_id integer REFERENCES result.run (run_id),  -- the same run, where the books have the same inputs
    compared_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON result.comparison (trade_date, period);

-- A row for every code of each BA that has a statement or a line.
CREATE TABLE result.compared_line (
    comparison_id integer NOT NULL REFERENCES result.comparison (comparison_id),
    ba_id dim.ba_id NOT NULL,
    charge_code integer NOT NULL,
    is_listed boolean NOT NULL,  -- false where neither side has anything for the code
    billed numeric,
    recomputed numeric,
    shadow numeric,
    basis text,
    verdict text NOT NULL,
    reason text NOT NULL,
    on_trust text[] NOT NULL,
    claim numeric NOT NULL,
    in_favour numeric NOT NULL,
    PRIMARY KEY (comparison_id, ba_id, charge_code)
);

CREATE TABLE result.difference (
    comparison_id integer NOT NULL REFERENCES result.comparison (comparison_id),
    ba_id dim.ba_id NOT NULL,  -- this and the code are those of the line that it moved, if it moved one
    charge_code integer,
    role text NOT NULL CHECK (role IN ('cause', 'effect', 'unexplained', 'unverified', 'review', 'harmless')),
    name text NOT NULL,
    unit text NOT NULL,
    keys jsonb NOT NULL,
    own numeric,
    stated numeric,
    dollars numeric,
    overcharge numeric,
    compared_with text NOT NULL,
    note text NOT NULL,
    load_id integer,
    line integer
);
CREATE INDEX ON result.difference (comparison_id);

CREATE TABLE result.coverage (
    comparison_id integer NOT NULL REFERENCES result.comparison (comparison_id),
    ba_id dim.ba_id NOT NULL,
    name text NOT NULL,
    is_input boolean NOT NULL,
    row_count bigint NOT NULL,
    reason text  -- why not all were checked
);
CREATE INDEX ON result.coverage (comparison_id);

CALL storage.make_append_only('result.comparison', 'result.compared_line', 'result.difference', 'result.coverage');

-- The comparison of each day's and month's latest statements, and the statement loads that there were then.
CREATE TABLE state.current_comparison (
    trade_date date NOT NULL,
    period text NOT NULL,
    comparison_id integer NOT NULL REFERENCES result.comparison (comparison_id),
    load_ids integer[] NOT NULL,
    PRIMARY KEY (trade_date, period)
);

-- Every statement of those days and months, with the comparison that checked it.
CREATE TABLE state.statement (
    trade_date date NOT NULL,
    period text NOT NULL,
    ba_id dim.ba_id NOT NULL,
    statement_label text,
    published_date date,
    statement_no integer NOT NULL,
    is_latest boolean NOT NULL,
    comparison_id integer NOT NULL REFERENCES result.comparison (comparison_id),
    PRIMARY KEY (trade_date, period, ba_id, statement_no),
    FOREIGN KEY (trade_date, period) REFERENCES state.current_comparison (trade_date, period) ON DELETE CASCADE
);
