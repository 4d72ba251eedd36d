-- What each value is computed from, and the catalogue of each code version, by which a past run is explained.

-- The installer fills it from the steps' SQL whenever sql/ is applied.
CREATE TABLE catalog.dependency (
    relation text NOT NULL,
    column_name text NOT NULL,
    source_relation text NOT NULL,
    source_column text NOT NULL,
    step text NOT NULL,  -- the view; several steps write result.line
    is_condition boolean NOT NULL,  -- the source only chooses a branch or filters rows
    PRIMARY KEY (relation, column_name, source_relation, source_column, step)
);
COMMENT ON TABLE catalog.dependency IS 'The stored or input values that each stored column is directly computed from.';

CREATE TABLE meta.code_step (
    code_version text NOT NULL REFERENCES meta.code_version (code_version),
    name text NOT NULL,
    target text NOT NULL,
    charge_code integer,
    is_context boolean NOT NULL,
    PRIMARY KEY (code_version, name)
);
COMMENT ON TABLE meta.code_step IS 'catalog.step as each code version had it.';

CREATE TABLE meta.code_determinant (
    code_version text NOT NULL REFERENCES meta.code_version (code_version),
    name text NOT NULL,
    relation text NOT NULL,
    column_name text NOT NULL,
    unit text NOT NULL,
    section text NOT NULL,
    description text NOT NULL,
    is_listed boolean NOT NULL,
    PRIMARY KEY (code_version, relation, column_name)
);
COMMENT ON TABLE meta.code_determinant IS 'catalog.determinant as each code version had it.';
