-- A scheduler's lists of resources and contracts, and the steps that work out an input from its sheets.

-- A resource on several intertie constraints has a row for each.
CREATE TABLE input.resource (
    load_id integer NOT NULL,
    line integer NOT NULL,
    resource_id dim.resource_id NOT NULL,
    resource_type dim.resource_type NOT NULL,
    apnode dim.apnode NOT NULL,
    apnode_type dim.apnode_type NOT NULL,
    pnode dim.pnode NOT NULL,
    constraint_id dim.constraint_id NOT NULL,
    baa_id dim.baa_id NOT NULL,
    ba_id dim.ba_id NOT NULL,
    names_ba boolean NOT NULL,  -- the list gives the BA, and not --ba
    start_date date NOT NULL,
    end_date date NOT NULL
);
CREATE INDEX ON input.resource (load_id);

CREATE TABLE input.contract (
    load_id integer NOT NULL,
    line integer NOT NULL,
    contract_id dim.contract_id NOT NULL,
    contract_type dim.contract_type NOT NULL,
    ba_id dim.ba_id NOT NULL,  -- the Billing SC
    max_mw numeric NOT NULL,
    is_shared boolean,  -- null where the list does not say
    start_date date NOT NULL,
    end_date date NOT NULL
);
CREATE INDEX ON input.contract (load_id);
CALL storage.make_append_only('input.resource', 'input.contract');

-- What catalog.add_filler, catalog.add_input and books.add_absence declare.
CREATE TABLE catalog.filler (
    name text PRIMARY KEY,
    table_name text NOT NULL,
    column_name text NOT NULL,
    identifiers text[] NOT NULL,
    step text NOT NULL,
    given_by text NOT NULL
);
ALTER TABLE catalog.input_table ADD COLUMN is_counted boolean NOT NULL DEFAULT TRUE;
ALTER TABLE books.absence ADD COLUMN moves_at_most text;
