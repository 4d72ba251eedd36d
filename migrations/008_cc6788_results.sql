-- Where runs store the steps of CC 6788, the real-time congestion credit.
-- The table result.cc6788_x holds the view cc6788.x, whose file in sql/cc6788/ describes its columns.
CREATE SCHEMA cc6788;
COMMENT ON SCHEMA cc6788 IS 'The steps of CC 6788, the real-time congestion credit.';

CREATE TABLE result.cc6788_node_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL, fmm_financial_node_mcc_price numeric,
    rt_financial_node_mcc_price numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6788_node_interval');

CREATE TABLE result.cc6788_lap_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    rtm_lap_financial_node_mcc_price numeric, dam_fmm_load_fnode_change_quantity numeric,
    fmm_rtd_lap_change_quantity numeric
);
CALL storage.adopt('result.cc6788_lap_interval');

CREATE TABLE result.cc6788_fallback_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL, fmm_mcc numeric, rtd_mcc numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6788_fallback_interval');

CREATE TABLE result.cc6788_resource_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, resource_id dim.resource_id NOT NULL,
    resource_type dim.resource_type NOT NULL, fmm_da_schedule_deviation_quantity numeric,
    rtd_da_schedule_deviation_quantity numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6788_resource_interval');

CREATE TABLE result.cc6788_resource_contract_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, resource_id dim.resource_id NOT NULL,
    resource_type dim.resource_type NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL, contract_id dim.contract_id NOT NULL,
    contract_type dim.contract_type NOT NULL, baa_id dim.baa_id NOT NULL, balanced_self_schedule numeric,
    fmm_fnode_mcc_price numeric, rt_fnode_mcc_price numeric, lacks_determinant_price boolean,
    dam_fmm_load_absolute_change_quantity numeric, dam_rtd_load_absolute_change_quantity numeric,
    fmm_da_non_load_contract_deviation_quantity numeric, rtd_da_non_load_deviation_quantity numeric,
    fmm_da_contract_deviation_quantity numeric, rtd_da_contract_deviation_quantity numeric,
    total_post_da_contract_deviation_quantity numeric, fmm_energy_weight_factor numeric,
    rtd_energy_weight_factor numeric, energy_contract_congestion_credit_amount numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6788_resource_contract_interval');

CREATE TABLE result.cc6788_chain_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, resource_id dim.resource_id NOT NULL,
    resource_type dim.resource_type NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL, contract_id dim.contract_id NOT NULL,
    contract_type dim.contract_type NOT NULL, baa_id dim.baa_id NOT NULL, chain_id dim.chain_id NOT NULL,
    crn_schedule_congestion_credit_amount numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6788_chain_interval');

CREATE TABLE result.cc6788_nodal_credit_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, apnode dim.apnode NOT NULL,
    apnode_type dim.apnode_type NOT NULL, intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL,
    contract_id dim.contract_id NOT NULL, contract_type dim.contract_type NOT NULL, baa_id dim.baa_id NOT NULL,
    nodal_congestion_credit_amount numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6788_nodal_credit_interval');

CREATE TABLE result.cc6788_contract_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, contract_id dim.contract_id NOT NULL,
    contract_type dim.contract_type NOT NULL, baa_id dim.baa_id NOT NULL,
    contract_total_congestion_credit_amount numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6788_contract_interval');

CREATE TABLE result.cc6788_contract_ba_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, contract_id dim.contract_id NOT NULL,
    contract_type dim.contract_type NOT NULL, baa_id dim.baa_id NOT NULL,
    rtm_contract_congestion_credit_amount numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.cc6788_contract_ba_interval');

CREATE TABLE result.cc6788_ba_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, baa_id dim.baa_id NOT NULL,
    rtm_congestion_credit_settlement_amount numeric
);
CALL storage.adopt('result.cc6788_ba_interval');

CREATE TABLE result.cc6788_caiso_interval (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, total_rtm_congestion_credit_settlement_amount numeric
);
CALL storage.adopt('result.cc6788_caiso_interval');

CREATE TABLE result.cc6788_caiso_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    total_hourly_rtm_congestion_credit_settlement_amount numeric
);
CALL storage.adopt('result.cc6788_caiso_hour');
