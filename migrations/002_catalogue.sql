-- The catalogue and the dated rules. Their rows come from sql/, and are rewritten whenever it is applied.
CREATE SCHEMA catalog;
COMMENT ON SCHEMA catalog IS 'What each attribute, input table, step and determinant is.';

CREATE TABLE catalog.attribute (
    name text PRIMARY KEY,
    letter text NOT NULL,
    file_position integer UNIQUE,  -- its place among the long file's columns; null if it is not one
    description text NOT NULL
);

CREATE TABLE catalog.unit (
    unit text PRIMARY KEY,
    is_additive boolean NOT NULL
);

CREATE TABLE catalog.input_table (
    name text PRIMARY KEY,
    period text NOT NULL CHECK (period IN ('day', 'month', 'quarter', 'term')),
    read_by text NOT NULL CHECK (read_by IN ('day', 'month')),
    charge_code integer,  -- the code that rows here are a reason to settle
    keys text[] NOT NULL,
    value_columns text[] NOT NULL,  -- in the order of the row's `lines`; none for a table of records
    required text[] NOT NULL,
    intervals smallint CHECK (intervals IN (4, 12)),
    description text NOT NULL
);

CREATE TABLE catalog.step (
    name text PRIMARY KEY,  -- the view
    target text NOT NULL,  -- the table that stores it
    period text NOT NULL CHECK (period IN ('day', 'month')),
    charge_code integer,
    intervals smallint CHECK (intervals IN (4, 12)),
    is_context boolean NOT NULL,  -- runs always, and is no reason to run the steps that read it
    needs text[] NOT NULL,  -- the step is skipped unless each of these has rows
    is_public boolean NOT NULL,  -- has a wide view in `settlement`
    description text NOT NULL,
    sources text[] NOT NULL DEFAULT '{}',
    depth integer
);

CREATE TABLE catalog.determinant (
    name text NOT NULL,
    origin text NOT NULL CHECK (origin IN ('input', 'computed')),
    relation text NOT NULL,
    column_name text NOT NULL,
    keys text[] NOT NULL,
    unit text NOT NULL REFERENCES catalog.unit (unit),
    section text NOT NULL,
    description text NOT NULL,
    aliases text[] NOT NULL DEFAULT '{}',
    is_listed boolean NOT NULL DEFAULT TRUE,  -- appears in settlement.bill_determinant
    row_filter text NOT NULL DEFAULT 'TRUE',  -- which of the relation's rows appear there
    PRIMARY KEY (name, origin),
    UNIQUE (relation, column_name)
);

CREATE SCHEMA rule;
COMMENT ON SCHEMA rule IS 'Rule versions and thresholds by trade date, and how amounts are rounded.';

CREATE TABLE rule.charge_code (
    charge_code integer PRIMARY KEY,
    period text NOT NULL CHECK (period IN ('day', 'month')),
    name text NOT NULL
);

CREATE TABLE rule.version (
    charge_code integer NOT NULL REFERENCES rule.charge_code (charge_code),
    version text NOT NULL,
    trade_dates daterange NOT NULL,
    has_baa boolean NOT NULL,
    PRIMARY KEY (charge_code, version)
);

CREATE TABLE rule.parameter (
    name text NOT NULL,
    trade_dates daterange NOT NULL,
    value numeric NOT NULL,
    source text NOT NULL,
    PRIMARY KEY (name, trade_dates)
);
