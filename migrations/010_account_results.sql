-- Where runs store the steps of CRR auctions, the balancing account and the month close.
-- The table result.account_x holds the view account.x, whose file in sql/account/ describes its columns.
CREATE SCHEMA account;
COMMENT ON SCHEMA account IS 'The steps of CRR auctions, the balancing account and the month close.';

CREATE TABLE result.account_award_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    auction dim.auction NOT NULL, time_of_use dim.time_of_use NOT NULL, source dim.node NOT NULL,
    sink dim.node NOT NULL, mw numeric, price numeric, charge_amount numeric, retained_amount numeric
);
CALL storage.adopt('result.account_award_day');

CREATE TABLE result.account_awarded_revenue (
    run_id integer NOT NULL, trade_date date NOT NULL, time_of_use dim.time_of_use NOT NULL,
    unpriced_monthly_count bigint, unpriced_seasonal_count bigint, crr_monthly_auction_revenue numeric,
    crr_seasonal_auction_revenue numeric
);
CALL storage.adopt('result.account_awarded_revenue');

CREATE TABLE result.account_auction_share_day (
    run_id integer NOT NULL, trade_date date NOT NULL, time_of_use dim.time_of_use NOT NULL,
    monthly_net_revenue numeric, day_hours numeric, month_hours numeric, auction_share numeric
);
CALL storage.adopt('result.account_auction_share_day');

CREATE TABLE result.account_demand_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, net_demand numeric,
    cvr_demand numeric
);
CALL storage.adopt('result.account_demand_day');

CREATE TABLE result.account_caiso_demand_day (
    run_id integer NOT NULL, trade_date date NOT NULL, net_demand numeric, cvr_demand numeric
);
CALL storage.adopt('result.account_caiso_demand_day');

CREATE TABLE result.account_demand_month (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, net_demand numeric,
    cvr_demand numeric
);
CALL storage.adopt('result.account_demand_month');

CREATE TABLE result.account_unit_constraint_month (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, surplus numeric, deficit numeric, eligible_amount numeric
);
CALL storage.adopt('result.account_unit_constraint_month');

CREATE TABLE result.account_option_month (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, deficit_cost numeric
);
CALL storage.adopt('result.account_option_month');

CREATE TABLE result.account_unit_month (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, monthly_crr_make_whole_payment numeric
);
CALL storage.adopt('result.account_unit_month');

CREATE TABLE result.account_balance_day (
    run_id integer NOT NULL, trade_date date NOT NULL, is_published boolean, auction_share numeric,
    congestion_charge numeric, crr_settlement numeric, surplus numeric, net_demand numeric, cvr_demand numeric,
    interest numeric, balance numeric, unallocated_amount numeric
);
CALL storage.adopt('result.account_balance_day');

CREATE TABLE result.account_ba_day (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, demand_share numeric,
    exact_amount numeric, amount numeric
);
CALL storage.adopt('result.account_ba_day');

CREATE TABLE result.account_days_month (
    run_id integer NOT NULL, trade_date date NOT NULL, scope text, is_payment_suspended boolean, net_demand numeric,
    cvr_demand numeric, interest numeric, surplus numeric
);
CALL storage.adopt('result.account_days_month');

CREATE TABLE result.account_make_whole_month (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, amount numeric, held_amount numeric
);
CALL storage.adopt('result.account_make_whole_month');

CREATE TABLE result.account_fund_month (
    run_id integer NOT NULL, trade_date date NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, monthly_crr_congestion_fund numeric
);
CALL storage.adopt('result.account_fund_month');

CREATE TABLE result.account_caiso_month (
    run_id integer NOT NULL, trade_date date NOT NULL, interest_demand numeric, clearing_amount numeric,
    unallocated_amount numeric
);
CALL storage.adopt('result.account_caiso_month');

CREATE TABLE result.account_ba_month (
    run_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, exact_clearing_amount numeric,
    clearing_amount numeric, exact_interest_amount numeric, interest_amount numeric
);
CALL storage.adopt('result.account_ba_month');
