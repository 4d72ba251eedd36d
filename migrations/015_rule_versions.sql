-- What the catalogue needs to state each rule once, with its version. Its rows are rewritten whenever sql/ is applied.

-- Worked out from the text of the views, as catalog.dependency is.
CREATE TABLE catalog.formula (
    step text NOT NULL REFERENCES catalog.step (name) ON DELETE CASCADE,
    column_name text NOT NULL,
    expression text NOT NULL,  -- scalar SQL over the step's own stored row
    place integer NOT NULL,  -- higher than that of each formula whose column it reads
    PRIMARY KEY (step, column_name)
);
COMMENT ON TABLE catalog.formula IS 'Each stored column that is computed from other values of its own row.';

-- A version replaces a step from its trade date on, so several steps may have one target, on different days.
DELETE FROM catalog.step;
ALTER TABLE catalog.step
ADD COLUMN trade_dates daterange NOT NULL,
ADD COLUMN replaces text;  -- the step as it was first declared; null for that step itself

ALTER TABLE meta.code_step ADD COLUMN trade_dates daterange NOT NULL DEFAULT '(,)';

ALTER TABLE rule.version ALTER COLUMN has_baa SET DEFAULT FALSE;
COMMENT ON COLUMN rule.version.has_baa IS 'Unused. Release 0.1.0''s SQL names it, and `explain` runs that SQL again.';

ALTER TABLE rule.charge_code ADD COLUMN has_private_findings boolean NOT NULL DEFAULT FALSE;
ALTER TABLE rule.charge_code ADD COLUMN in_profit text CHECK (in_profit IN ('earning', 'make_whole', 'cost'));

CREATE TABLE rule.reliance (
    charge_code integer NOT NULL,
    relies_on integer NOT NULL,
    scope text CHECK (scope IN ('participant', 'market')),  -- null for both
    PRIMARY KEY (charge_code, relies_on)
);
COMMENT ON TABLE rule.reliance IS 'A gap in the code that is relied on, for any BA, leaves this code incomplete.';

CREATE TABLE catalog.added_key (
    table_name text NOT NULL,
    key text NOT NULL,
    first_date date NOT NULL,
    PRIMARY KEY (table_name, key)
);
COMMENT ON TABLE catalog.added_key IS 'The keys that versions add to inputs. Earlier days are loaded without them.';

CREATE TABLE catalog.requirement (
    name text PRIMARY KEY,
    called_for_by text[] NOT NULL,
    met_by text[] NOT NULL
);
COMMENT ON TABLE catalog.requirement IS 'What a day lacks if it has any input of one list, and none of the other.';

CREATE TABLE catalog.feed (
    total text NOT NULL,
    part text NOT NULL,
    PRIMARY KEY (total, part)
);
COMMENT ON TABLE catalog.feed IS 'The views whose rows together make up another view.';

CREATE TABLE meta.code_view (
    code_version text NOT NULL REFERENCES meta.code_version (code_version),
    name text NOT NULL,
    body text NOT NULL,
    PRIMARY KEY (code_version, name)
);
COMMENT ON TABLE meta.code_view IS 'The text of each view that was put together from catalog.feed.';

CREATE TABLE catalog.section (
    schema_name text PRIMARY KEY,
    title text NOT NULL,
    place integer NOT NULL
);
COMMENT ON TABLE catalog.section IS 'The part of the dictionary that shows the steps or inputs of each schema.';

CREATE TABLE catalog.public_view (
    name text PRIMARY KEY,
    section text,  -- a schema_name; null for the general section
    is_start boolean NOT NULL
);
COMMENT ON TABLE catalog.public_view IS 'Where the dictionary shows each view of schema `settlement`.';

-- No column is of these types.
DROP DOMAIN dim.trade_month, dim.trade_date, dim.c, dim.i, dim.f;
