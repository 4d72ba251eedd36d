-- Deadlines and disputes.
CREATE SCHEMA dispute;
COMMENT ON SCHEMA dispute IS 'When statements are due and may be disputed, and the disputes themselves.';

-- The user's corrections to the business-day calendar. Upgrades leave them alone.
CREATE TABLE state.business_day (
    day date PRIMARY KEY,
    is_business_day boolean NOT NULL,
    note text NOT NULL DEFAULT ''
);

-- A strand is one determinant of one resource, CRR or node, whatever the hour. Once given to an error of its line it
-- stays there, and that is what keeps a dispute's ID the same from one run or statement to the next.
CREATE TABLE dispute.strand (
    trade_date date NOT NULL,
    ba_id dim.ba_id NOT NULL,
    charge_code integer NOT NULL,
    strand text COLLATE "C" NOT NULL,
    error_no integer NOT NULL,
    PRIMARY KEY (trade_date, ba_id, charge_code, strand)
);

-- An error that a later statement turns the other way is a second dispute.
CREATE TABLE dispute.dispute (
    dispute_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    trade_date date NOT NULL,
    ba_id dim.ba_id NOT NULL,
    charge_code integer NOT NULL,
    error_no integer NOT NULL,
    direction smallint NOT NULL CHECK (direction IN (-1, 1)),  -- 1 when the BA is worse off
    UNIQUE (trade_date, ba_id, charge_code, error_no, direction)
);

-- A dispute on each statement that could be checked, with 0 where it is absent. Worked out again at each settling.
CREATE TABLE dispute.standing (
    dispute_id integer NOT NULL REFERENCES dispute.dispute (dispute_id),
    statement_no integer NOT NULL,
    statement_label text,
    amount numeric NOT NULL,
    disputable_amount numeric NOT NULL,
    run_id integer,
    shadow_run_id integer,
    bill_determinant_name text,
    trade_hours text,
    keys text,
    section text,
    case_reason text,
    description text,
    PRIMARY KEY (dispute_id, statement_no)
);

CREATE TABLE dispute.event (
    event_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    dispute_id integer NOT NULL REFERENCES dispute.dispute (dispute_id),
    event text NOT NULL CHECK (event IN (
        'found', 'changed', 'recovered', 'corrected', 'withdrawn', 'filed', 'denied', 'dismissed', 'reopened', 'noted'
    )),
    is_decision boolean GENERATED ALWAYS AS (event IN ('filed', 'denied', 'dismissed', 'reopened')) STORED,
    statement_label text,
    bill_determinant_name text,
    amount numeric NOT NULL,
    outstanding numeric NOT NULL,
    case_number text,
    note text,
    recorded_at timestamptz NOT NULL DEFAULT now(),
    recorded_by text NOT NULL DEFAULT current_user
);
CREATE INDEX ON dispute.event (dispute_id, event_id);

CALL storage.make_append_only('dispute.strand', 'dispute.dispute', 'dispute.event');
