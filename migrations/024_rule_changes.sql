-- A version of a charge code may bill another determinant.
ALTER TABLE books.billing
ADD COLUMN trade_dates daterange NOT NULL DEFAULT '(,)',
DROP CONSTRAINT billing_pkey,
ADD PRIMARY KEY (charge_code, trade_dates);

-- sql/base/catalog/rules_kept.sql describes the rows.
CREATE TABLE meta.code_rule (
    code_version text NOT NULL REFERENCES meta.code_version (code_version),
    name text NOT NULL,
    trade_dates daterange NOT NULL,
    period text,  -- null for both
    is_of_check boolean NOT NULL,  -- it bears on verdicts, and not on a run's amounts
    is_context boolean NOT NULL,  -- it bears on a run whatever that has rows of
    needs text[] NOT NULL,
    reads text[] NOT NULL DEFAULT '{}',  -- the inputs, results and thresholds that its text names
    digest text,  -- of what it says; null until the installer has read its text
    PRIMARY KEY (code_version, name, trade_dates)
);
COMMENT ON TABLE meta.code_rule IS 'What each rule said in each code version, by which an edit makes runs stale.';
