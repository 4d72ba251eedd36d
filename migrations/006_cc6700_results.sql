-- Where runs store the steps of CC 6700, CRR settlement.
-- The table result.cc6700_x holds the view cc6700.x, whose file in sql/cc6700/ describes its columns.
CREATE SCHEMA cc6700;
COMMENT ON SCHEMA cc6700 IS 'The steps of CC 6700, CRR settlement.';

CREATE TABLE result.cc6700_cmri_unit_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL,
    product_type dim.product_type NOT NULL, notional numeric, clawback numeric, circular numeric,
    summed_offset numeric, offset_count bigint, lowest_offset numeric, highest_offset numeric,
    lowest_notional numeric, highest_notional numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_cmri_unit_hour');

CREATE TABLE result.cc6700_cmri_offset_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL,
    product_type dim.product_type NOT NULL, is_repeated boolean, is_guess boolean, offset_revenue numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_cmri_offset_hour');

CREATE TABLE result.cc6700_cmri_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, notional_value numeric, offset_revenue numeric,
    clawback_revenue numeric, circular_revenue numeric
);
CALL storage.adopt('result.cc6700_cmri_day');

CREATE TABLE result.cc6700_netted_crr (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, time_of_use dim.time_of_use NOT NULL,
    source dim.node NOT NULL, sink dim.node NOT NULL, constraint_id dim.constraint_id NOT NULL,
    direction dim.direction NOT NULL, mw numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_netted_crr');

CREATE TABLE result.cc6700_crr_node (
    run_id integer NOT NULL, trade_date date NOT NULL, node dim.node NOT NULL, tie dim.tie NOT NULL,
    is_intertie boolean
);
CALL storage.adopt('result.cc6700_crr_node');

CREATE TABLE result.cc6700_node_price (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, node dim.node NOT NULL,
    tie dim.tie NOT NULL, mcc numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_node_price');

CREATE TABLE result.cc6700_intertie_derate_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, crr_type dim.crr_type NOT NULL, constraint_id dim.constraint_id NOT NULL,
    direction dim.direction NOT NULL, ba_hourly_mt_tor_crr_derate_factor numeric
);
CALL storage.adopt('result.cc6700_intertie_derate_hour');

CREATE TABLE result.cc6700_crr_derate_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, crr_type dim.crr_type NOT NULL, derate_factor numeric, summed_factor numeric,
    factor_count numeric
);
CALL storage.adopt('result.cc6700_crr_derate_hour');

CREATE TABLE result.cc6700_crr_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL,
    time_of_use dim.time_of_use NOT NULL, source dim.node NOT NULL, sink dim.node NOT NULL, mw numeric,
    derate_factor numeric, source_mcc numeric, sink_mcc numeric, notional_value numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_crr_hour');

CREATE TABLE result.cc6700_estimate_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, notional_value numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_estimate_day');

CREATE TABLE result.cc6700_estimate_ba_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    notional_value numeric, rounding_allowance numeric
);
CALL storage.adopt('result.cc6700_estimate_ba_hour');

CREATE TABLE result.cc6700_source_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, time_of_use dim.time_of_use NOT NULL,
    apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL, intertie dim.intertie NOT NULL,
    pnode dim.pnode NOT NULL, ba_daily_source_financial_node_crr_qty numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_source_day');

CREATE TABLE result.cc6700_ba_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    ba_hourly_source_crr_non_mt_tor_quantity numeric, ba_hourly_source_crr_mt_tor_quantity numeric,
    ba_hourly_source_crr_totals_quantity numeric
);
CALL storage.adopt('result.cc6700_ba_hour');

CREATE TABLE result.cc6700_ba_quantity_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL,
    ba_daily_source_crr_totals_quantity numeric
);
CALL storage.adopt('result.cc6700_ba_quantity_day');

CREATE TABLE result.cc6700_partial_basis (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, basis text, reason text
);
CALL storage.adopt('result.cc6700_partial_basis');

CREATE TABLE result.cc6700_ba_basis (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, basis text
);
CALL storage.adopt('result.cc6700_ba_basis');

CREATE TABLE result.cc6700_caiso_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, has_energy_amount boolean,
    caiso_hourly_ifm_congestion_charge numeric
);
CALL storage.adopt('result.cc6700_caiso_hour');

CREATE TABLE result.cc6700_crr_constraint_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, basis text, ba_daily_crr_notional_value numeric,
    ba_daily_crr_offset_revenue numeric, ba_daily_crr_clawback_revenue numeric,
    ba_daily_crr_circular_schedule_revenue numeric, ba_daily_crr_deficit_amount numeric,
    ba_daily_crr_surplus_amount numeric, ba_daily_crr_constraint_settlement_value numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_crr_constraint_day');

CREATE TABLE result.cc6700_crr_type_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, ba_daily_crr_interim_value numeric,
    deficit_amount numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_crr_type_day');

CREATE TABLE result.cc6700_crr_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    ba_daily_crr_obligation_settlement_value numeric, ba_daily_crr_option_settlement_value numeric,
    ba_daily_crr_settlement_value numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6700_crr_day');

CREATE TABLE result.cc6700_ba_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL,
    ba_daily_crr_total_settlement_value numeric, ba_daily_ptb_charge_adjustment_crr_settlement_amount numeric,
    ba_daily_crr_held_amount numeric, ba_daily_crr_total_settlement_amount numeric
);
CALL storage.adopt('result.cc6700_ba_day');

CREATE TABLE result.cc6700_caiso_day (
    run_id integer NOT NULL, trade_date date NOT NULL, has_energy_amount boolean,
    caiso_daily_crr_settlement_amount numeric, caiso_total_daily_crr_surplus_amount numeric,
    caiso_daily_ifm_congestion_charge numeric
);
CALL storage.adopt('result.cc6700_caiso_day');
