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

-- No column is of these types.
DROP DOMAIN dim.trade_month, dim.trade_date, dim.c, dim.i, dim.f;
