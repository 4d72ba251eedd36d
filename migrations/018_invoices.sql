CREATE SCHEMA invoice;
COMMENT ON SCHEMA invoice IS 'Which invoice lines are in force, and what each statement should be invoiced for.';

-- No run reads this table, so loading an invoice makes none stale. Two equal rows are both kept: it is billed twice.
CREATE TABLE input.invoice_line (
    load_id integer NOT NULL REFERENCES input.load (load_id),
    line integer NOT NULL,
    invoice_number text COLLATE "C" NOT NULL,
    invoice_date date NOT NULL,
    due_date date,
    ba_id dim.ba_id NOT NULL,
    trade_date date NOT NULL,
    statement_label text NOT NULL,
    charge_code integer NOT NULL,
    amount numeric(28, 2) NOT NULL,
    PRIMARY KEY (load_id, line)
);
CREATE INDEX ON input.invoice_line (invoice_number, trade_date);
CALL storage.make_append_only('input.invoice_line');
