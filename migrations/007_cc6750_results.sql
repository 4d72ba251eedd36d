-- Where runs store the steps of CC 6750, day-ahead congestion on Regulation Up imports.
-- The table result.cc6750_x holds the view cc6750.x, whose file in sql/cc6750/ describes its columns.
CREATE SCHEMA cc6750;
COMMENT ON SCHEMA cc6750 IS 'The steps of CC 6750, day-ahead congestion on Regulation Up imports.';

CREATE TABLE result.cc6750_intertie_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    resource_id dim.resource_id NOT NULL, resource_type dim.resource_type NOT NULL,
    component_type dim.component_type NOT NULL, component_subtype dim.component_subtype NOT NULL,
    constraint_id dim.constraint_id NOT NULL, da_reg_up_award_eligible_quantity numeric, qsp_quantity numeric,
    ba_hourly_no_pay_reg_up_total_da_import_cong_quantity numeric, da_reg_up_undispatchable_capacity_qty numeric
);
CALL storage.adopt('result.cc6750_intertie_hour');

CREATE TABLE result.cc6750_resource_price_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    resource_id dim.resource_id NOT NULL, resource_type dim.resource_type NOT NULL, quarter_count bigint,
    hourly_resource_average_rt_reg_up_import_shadow_price numeric
);
CALL storage.adopt('result.cc6750_resource_price_hour');

CREATE TABLE result.cc6750_resource_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    resource_id dim.resource_id NOT NULL, resource_type dim.resource_type NOT NULL,
    component_type dim.component_type NOT NULL, component_subtype dim.component_subtype NOT NULL,
    da_congestion_reg_up_award_charge_amount numeric, da_congestion_reg_up_qsp_charge_amount numeric,
    da_reg_up_undispatchable_capacity_refund_amt numeric, da_congestion_reg_up_amount numeric
);
CALL storage.adopt('result.cc6750_resource_hour');

CREATE TABLE result.cc6750_ba_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, ba_id dim.ba_id NOT NULL,
    ba_hourly_da_congestion_reg_up_amount numeric
);
CALL storage.adopt('result.cc6750_ba_hour');

CREATE TABLE result.cc6750_caiso_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    caiso_hourly_total_da_congestion_reg_up_amount numeric
);
CALL storage.adopt('result.cc6750_caiso_hour');
