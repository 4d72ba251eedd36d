-- Who did what, analysts, the journal, disputes about invoices, and what deficits have taken.

-- The embedded server has one login for everybody, so a command there says whose it is. Only the owner is believed.
CREATE FUNCTION access.who() RETURNS text LANGUAGE sql STABLE
RETURN coalesce(
    CASE
        WHEN pg_has_role(session_user, (SELECT nspowner FROM pg_namespace WHERE nspname = 'settlement'), 'MEMBER')
            THEN nullif(current_setting('caiso_settle.who', TRUE), '')
    END,
    session_user
);
ALTER TABLE input.load ALTER COLUMN loaded_by SET DEFAULT access.who();
ALTER TABLE input.unload ALTER COLUMN unloaded_by SET DEFAULT access.who();
ALTER TABLE result.run ALTER COLUMN settled_by SET DEFAULT access.who();
ALTER TABLE dispute.event ALTER COLUMN recorded_by SET DEFAULT access.who();

ALTER TABLE access.login ADD COLUMN is_analyst boolean NOT NULL DEFAULT FALSE;

CREATE TABLE state.setting_change (
    changed_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    changed_by text NOT NULL DEFAULT access.who(),
    action text NOT NULL,
    ba_id text,  -- blank if any login may see it, and null if only one for all BAs may
    detail text NOT NULL
);

CREATE TABLE state.journal (
    entry_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    posted_on date NOT NULL,
    posted_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    posted_by text NOT NULL DEFAULT access.who(),
    trade_month date NOT NULL,
    ba_id text COLLATE "C" NOT NULL,
    charge_code integer NOT NULL,
    amount numeric(28, 2) NOT NULL,
    is_true_up boolean NOT NULL,
    memo text NOT NULL
);
CREATE INDEX ON state.journal (trade_month);
CALL storage.make_append_only('state.setting_change', 'state.journal');

-- The rows in dispute.standing of a dispute about invoices are its invoice dates, not statements.
ALTER TABLE dispute.dispute ADD COLUMN is_invoice boolean NOT NULL DEFAULT FALSE;
ALTER TABLE dispute.standing ADD COLUMN invoice_number text;
CREATE INDEX ON input.invoice_line (trade_date);

-- A run's CC 6700 in brief, kept so that years of hours need not be summed again.
CREATE TABLE state.crr_day_summary (
    run_id integer NOT NULL REFERENCES result.run (run_id),
    ba_id text COLLATE "C" NOT NULL,
    basis text NOT NULL,
    positive_value numeric,  -- the CRR-hours that have a positive value, from holdings and prices
    is_priced boolean NOT NULL,  -- every CRR has all its prices
    deduction numeric NOT NULL,  -- what the line's basis takes from the notional value; positive
    has_offsets boolean NOT NULL,
    is_same_book boolean NOT NULL,  -- the basis has the notional value that holdings and prices give, to 1% and $1
    PRIMARY KEY (run_id, ba_id)
);

ALTER TABLE result.account_award_day ADD COLUMN gross_amount numeric, ADD COLUMN is_gross boolean;

-- A credit note may carry the number of the invoice that it credits, and is another document all the same.
ALTER TABLE input.invoice_line ADD COLUMN is_credit boolean NOT NULL DEFAULT FALSE;
