-- Comparisons store nothing. These are the rows that their functions return; the public views describe the columns.
CREATE SCHEMA compare;
COMMENT ON SCHEMA compare IS 'Compares a run with what CAISO published, and with another run.';

CREATE TYPE compare.coverage AS (
    run_id integer, ba_id text, name text, is_input boolean, row_count bigint, places integer, reason text
);

CREATE TYPE compare.gap AS (
    name text, keys jsonb, computed numeric, published numeric, role text, priced_as text, amount numeric,
    compared_with text, note text, load_id integer, line integer
);

CREATE TYPE compare.difference AS (
    role text, bill_determinant_name text, charge_code integer, unit text,
    trade_hour smallint, trade_interval smallint, ba_id text, crr_id text, hedge_type text, crr_type text,
    time_of_use text, constraint_id text, contingency_id text, direction text, resource_id text, resource_type text,
    baa_id text, component_type text, component_subtype text, apnode text, apnode_type text, intertie text,
    pnode text, contract_id text, contract_type text, chain_id text, udc_id text, entity_type text,
    mss_election text, mss_subgroup text, ptb_id text, node text, tie text, product_type text, segment text,
    sc_id text, auction text, market_term text, term_end text, keys text,
    computed_value numeric, published_value numeric, difference numeric, dollars numeric, overcharge numeric,
    compared_with text, note text, statement_label text, load_id integer, file text, line integer
);

CREATE TYPE compare.notional_check AS (
    step integer, status text, ba_id text, crr_id text, hedge_type text, crr_type text, trade_hour smallint,
    constraint_id text, contingency_id text, mw numeric, expected numeric, reported numeric, difference numeric,
    allowance numeric, note text
);

CREATE TYPE compare.input_change AS (
    table_name text, name text, keys jsonb, earlier_value numeric, later_value numeric, note text,
    earlier_load_id integer, earlier_line integer, later_load_id integer, later_line integer
);

CREATE TYPE compare.change AS (
    ba_id text, charge_code integer, kind text, name text, keys text, earlier_value numeric, later_value numeric,
    change numeric, note text, earlier_file text, earlier_line integer, later_file text, later_line integer,
    input_ba_id text, place bigint
);
