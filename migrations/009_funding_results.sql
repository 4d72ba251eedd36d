-- Where runs store the steps of the funding of CRRs constraint by constraint (tariff 11.2.4).
-- The table result.funding_x holds the view funding.x, whose file in sql/funding/ describes its columns.
CREATE SCHEMA funding;
COMMENT ON SCHEMA funding IS 'The steps of the funding of CRRs constraint by constraint (tariff 11.2.4).';

CREATE TABLE result.funding_node_weight_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, apnode dim.apnode NOT NULL,
    node dim.node NOT NULL, weight numeric
);
CALL storage.adopt('result.funding_node_weight_hour');

CREATE TABLE result.funding_aggregate_factor_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL, node dim.node NOT NULL,
    shift_factor numeric
);
CALL storage.adopt('result.funding_aggregate_factor_hour');

CREATE TABLE result.funding_aggregate_factor_quarter (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, node dim.node NOT NULL, shift_factor numeric
);
CALL storage.adopt('result.funding_aggregate_factor_quarter');

CREATE TABLE result.funding_case_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL,
    time_of_use dim.time_of_use NOT NULL, case_no integer, has_shift_factors boolean, shadow_price numeric,
    flow_limit numeric, supplied_flow numeric
);
CALL storage.adopt('result.funding_case_hour');

CREATE TABLE result.funding_holder (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, has_binding_case boolean,
    has_offsets boolean
);
CALL storage.adopt('result.funding_holder');

CREATE TABLE result.funding_intertie_cut_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    resource_id dim.resource_id NOT NULL, node dim.node NOT NULL, direction dim.direction NOT NULL,
    lacks_price boolean, priced_out_mw numeric, unbid_mw numeric
);
CALL storage.adopt('result.funding_intertie_cut_hour');

CREATE TABLE result.funding_virtual_award_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    node dim.node NOT NULL, mw numeric
);
CALL storage.adopt('result.funding_virtual_award_hour');

CREATE TABLE result.funding_unit (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, unit_no integer
);
CALL storage.adopt('result.funding_unit');

CREATE TABLE result.funding_unit_injection (
    run_id integer NOT NULL, trade_date date NOT NULL, unit_no integer, time_of_use dim.time_of_use NOT NULL,
    trade_hour dim.trade_hour, node dim.node NOT NULL, mw numeric, point_no integer
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.funding_unit_injection');

CREATE TABLE result.funding_unit_flow_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL, unit_no integer,
    flow numeric, notional numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.funding_unit_flow_hour');

CREATE TABLE result.funding_option_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, unit_no integer, notional numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.funding_option_hour');

CREATE TABLE result.funding_position_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    node dim.node NOT NULL, virtual_mw numeric, crr_mw numeric
);
CALL storage.adopt('result.funding_position_hour');

CREATE TABLE result.funding_holder_flow_quarter (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, flow_impact numeric, crr_flow numeric
);
CALL storage.adopt('result.funding_holder_flow_quarter');

CREATE TABLE result.funding_flow_impact_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL,
    time_of_use dim.time_of_use NOT NULL, flow_impact numeric, crr_flow numeric, da_value numeric,
    significant_flag numeric
);
CALL storage.adopt('result.funding_flow_impact_hour');

CREATE TABLE result.funding_gain_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL,
    time_of_use dim.time_of_use NOT NULL, quarter_count bigint, gain numeric
);
CALL storage.adopt('result.funding_gain_hour');

CREATE TABLE result.funding_clawback_period (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL,
    time_of_use dim.time_of_use NOT NULL, clawback numeric, gross_gain numeric
);
CALL storage.adopt('result.funding_clawback_period');

CREATE TABLE result.funding_holder_adjustment_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL, clawback numeric,
    circular numeric
);
CALL storage.adopt('result.funding_holder_adjustment_hour');

CREATE TABLE result.funding_unit_adjustment_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL, clawback numeric,
    circular numeric
);
CALL storage.adopt('result.funding_unit_adjustment_hour');

CREATE TABLE result.funding_fund_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL, crr_flow numeric,
    notional numeric, adjustment numeric, positive_due numeric, debit numeric, rent numeric,
    hourly_crr_congestion_fund numeric, offset_amount numeric, unshared_amount numeric
);
CALL storage.adopt('result.funding_fund_hour');

CREATE TABLE result.funding_caiso_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, energy_amount numeric
);
CALL storage.adopt('result.funding_caiso_hour');

CREATE TABLE result.funding_unit_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL, modeled_flow numeric,
    notional_crr_value numeric, clawback numeric, circular numeric, due numeric, offset_amount numeric,
    congestion_supported_crr_value numeric, reserved_surplus numeric, counterflow_debit numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.funding_unit_hour');

CREATE TABLE result.funding_unit_constraint_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, notional_value numeric, offset_revenue numeric,
    clawback_revenue numeric, circular_revenue numeric, congestion_supported_value numeric, reserved_surplus numeric,
    daily_crr_make_whole_payment numeric
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('result.funding_unit_constraint_day');

CREATE TABLE result.funding_unit_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, daily_crr_settlement_value numeric
);
CALL storage.adopt('result.funding_unit_day');

CREATE TABLE result.funding_fund_day (
    run_id integer NOT NULL, trade_date date NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, daily_crr_congestion_fund numeric
);
CALL storage.adopt('result.funding_fund_day');
