-- Where runs store the steps of the options and hours of a run.
-- The table result.rule_x holds the view rule.x, whose file in sql/rule/ describes its columns.

CREATE TABLE result.rule_hour (
    run_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    time_of_use dim.time_of_use NOT NULL, crr_hourly_tou numeric
);
CALL storage.adopt('result.rule_hour');

CREATE TABLE result.rule_setting (
    run_id integer NOT NULL, trade_date date NOT NULL, scope text, method text, is_dam_suspended boolean,
    is_payment_suspended boolean, codes_with_baa integer[], weight_threshold numeric, flow_impact_share numeric,
    unexplained_share numeric, mcc_tolerance numeric, share_tolerance numeric, balance_tolerance numeric
);
CALL storage.adopt('result.rule_setting');
