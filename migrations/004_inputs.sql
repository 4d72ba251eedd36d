-- One input table per grain, a column per determinant. A load has one row per key; a determinant that the file
-- lacks for it is null. `lines` holds each value's line in the file, in the order of the numeric columns.

CREATE TABLE input.da_price (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, node dim.node NOT NULL,
    tie dim.tie NOT NULL, lmp numeric, mce numeric, mcc numeric, mcl numeric, mghg numeric,
    lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.da_price');

CREATE TABLE input.fmm_price (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, node dim.node NOT NULL, tie dim.tie NOT NULL, lmp numeric,
    mce numeric, mcc numeric, mcl numeric, mghg numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.fmm_price');

CREATE TABLE input.rtd_price (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, node dim.node NOT NULL, tie dim.tie NOT NULL, lmp numeric,
    mce numeric, mcc numeric, mcl numeric, mghg numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.rtd_price');

CREATE TABLE input.auction_price (
    load_id integer NOT NULL, trade_date date NOT NULL, time_of_use dim.time_of_use NOT NULL,
    node dim.node NOT NULL, auction dim.auction NOT NULL, market_term dim.market_term NOT NULL,
    term_end dim.term_end NOT NULL, clearing_price numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.auction_price');

CREATE TABLE input.crr_constraint_day (
    load_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, ba_daily_crr_notional_value numeric,
    ba_daily_crr_offset_revenue numeric, ba_daily_crr_clawback_revenue numeric,
    ba_daily_crr_circular_schedule_revenue numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.crr_constraint_day');

CREATE TABLE input.crr_source_day (
    load_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL, time_of_use dim.time_of_use NOT NULL,
    apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL, intertie dim.intertie NOT NULL,
    pnode dim.pnode NOT NULL, ba_daily_source_financial_node_crr_qty numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.crr_source_day');

CREATE TABLE input.crr_derate_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL, crr_type dim.crr_type NOT NULL,
    constraint_id dim.constraint_id NOT NULL, direction dim.direction NOT NULL,
    ba_hourly_mt_tor_crr_derate_factor numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.crr_derate_hour');

CREATE TABLE input.crr_ptb_day (
    load_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, ptb_id dim.ptb_id NOT NULL,
    ptb_amount numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.crr_ptb_day');

CREATE TABLE input.intertie_capacity_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    constraint_id dim.constraint_id NOT NULL, direction dim.direction NOT NULL, otc numeric, ttc numeric,
    lines integer[] NOT NULL
);
CALL storage.adopt('input.intertie_capacity_hour');

CREATE TABLE input.tou_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, crr_hourly_tou numeric,
    lines integer[] NOT NULL
);
CALL storage.adopt('input.tou_hour');

CREATE TABLE input.congestion_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, energy_amount numeric,
    spin_amount numeric, non_spin_amount numeric, reg_up_amount numeric, reg_down_amount numeric,
    virtual_award_amount numeric, ifm_congestion_credit numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.congestion_hour');

CREATE TABLE input.suspension_day (
    load_id integer NOT NULL, trade_date date NOT NULL, dam_suspended_flag numeric,
    crr_payment_suspended_flag numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.suspension_day');

CREATE TABLE input.cmri_detail (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL,
    crr_type dim.crr_type NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, product_type dim.product_type NOT NULL, notional numeric,
    offset_revenue numeric, clawback numeric, circular numeric, derate_factor numeric, award_mw numeric,
    lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.cmri_detail');

CREATE TABLE input.cmri_summary (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL,
    crr_type dim.crr_type NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, product_type dim.product_type NOT NULL, notional numeric,
    offset_revenue numeric, clawback numeric, circular numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.cmri_summary');

CREATE TABLE input.constraint_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL, da_shadow_price numeric,
    da_constraint_limit numeric, da_constraint_flow numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.constraint_hour');

CREATE TABLE input.shift_factor_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    constraint_id dim.constraint_id NOT NULL, contingency_id dim.contingency_id NOT NULL, node dim.node NOT NULL,
    da_shift_factor numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.shift_factor_hour');

CREATE TABLE input.constraint_quarter (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, fmm_shadow_price numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.constraint_quarter');

CREATE TABLE input.shift_factor_quarter (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, node dim.node NOT NULL, fmm_shift_factor numeric,
    lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.shift_factor_quarter');

CREATE TABLE input.injection_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL, node dim.node NOT NULL,
    da_net_injection numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.injection_hour');

CREATE TABLE input.holder_injection_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, node dim.node NOT NULL, virtual_award numeric, circular_schedule_injection numeric,
    lines integer[] NOT NULL
);
CALL storage.adopt('input.holder_injection_hour');

CREATE TABLE input.node_weight_day (
    load_id integer NOT NULL, trade_date date NOT NULL, apnode dim.apnode NOT NULL, node dim.node NOT NULL,
    load_distribution_factor numeric, hub_weighting_factor numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.node_weight_day');

CREATE TABLE input.node_weight_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    apnode dim.apnode NOT NULL, node dim.node NOT NULL, load_distribution_factor numeric,
    hub_weighting_factor numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.node_weight_hour');

CREATE TABLE input.intertie_schedule_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, direction dim.direction NOT NULL, resource_id dim.resource_id NOT NULL,
    node dim.node NOT NULL, da_schedule numeric, rt_schedule numeric, rt_self_schedule numeric,
    lines integer[] NOT NULL
);
CALL storage.adopt('input.intertie_schedule_hour');

CREATE TABLE input.intertie_bid_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, direction dim.direction NOT NULL, resource_id dim.resource_id NOT NULL,
    node dim.node NOT NULL, segment dim.segment NOT NULL, segment_mw numeric, segment_price numeric,
    lines integer[] NOT NULL
);
CALL storage.adopt('input.intertie_bid_hour');

CREATE TABLE input.representation_day (
    load_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, sc_id dim.sc_id NOT NULL,
    represents_flag numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.representation_day');

CREATE TABLE input.demand_day (
    load_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL, measured_demand numeric,
    etc_tor_measured_demand numeric, cvr_measured_demand numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.demand_day');

CREATE TABLE input.account_day (
    load_id integer NOT NULL, trade_date date NOT NULL, caiso_net_measured_demand numeric,
    caiso_cvr_measured_demand numeric, crrba_accrued_interest numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.account_day');

CREATE TABLE input.auction_revenue_month (
    load_id integer NOT NULL, trade_date date NOT NULL, time_of_use dim.time_of_use NOT NULL,
    crr_monthly_auction_revenue numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.auction_revenue_month');

CREATE TABLE input.auction_revenue_season (
    load_id integer NOT NULL, trade_date date NOT NULL, time_of_use dim.time_of_use NOT NULL,
    crr_seasonal_auction_revenue numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.auction_revenue_season');

CREATE TABLE input.reg_up_resource_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    resource_id dim.resource_id NOT NULL, resource_type dim.resource_type NOT NULL, da_shadow_price numeric,
    otc_reduction_flag numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.reg_up_resource_hour');

CREATE TABLE input.reg_up_resource_quarter (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, resource_id dim.resource_id NOT NULL,
    resource_type dim.resource_type NOT NULL, rt_shadow_price numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.reg_up_resource_quarter');

CREATE TABLE input.reg_up_award_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, resource_id dim.resource_id NOT NULL, resource_type dim.resource_type NOT NULL,
    baa_id dim.baa_id NOT NULL, component_type dim.component_type NOT NULL,
    component_subtype dim.component_subtype NOT NULL, constraint_id dim.constraint_id NOT NULL,
    da_reg_up_award numeric, no_pay_bid_quantity numeric, no_pay_qsp_quantity numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.reg_up_award_hour');

CREATE TABLE input.reg_up_qsp_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, resource_id dim.resource_id NOT NULL, resource_type dim.resource_type NOT NULL,
    component_type dim.component_type NOT NULL, component_subtype dim.component_subtype NOT NULL,
    constraint_id dim.constraint_id NOT NULL, da_reg_up_non_contract_eligible_qsp numeric,
    lines integer[] NOT NULL
);
CALL storage.adopt('input.reg_up_qsp_hour');

CREATE TABLE input.reg_up_ptb_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    ba_id dim.ba_id NOT NULL, ptb_id dim.ptb_id NOT NULL, ptb_amount numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.reg_up_ptb_hour');

CREATE TABLE input.contract_billing_day (
    load_id integer NOT NULL, trade_date date NOT NULL, ba_id dim.ba_id NOT NULL,
    contract_id dim.contract_id NOT NULL, contract_type dim.contract_type NOT NULL, baa_id dim.baa_id NOT NULL,
    contract_billing_sc_factor numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.contract_billing_day');

CREATE TABLE input.contract_ptb_interval (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, baa_id dim.baa_id NOT NULL,
    ptb_id dim.ptb_id NOT NULL, ptb_amount numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.contract_ptb_interval');

CREATE TABLE input.lap_price_hour (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    baa_id dim.baa_id NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL, lap_mcc numeric,
    lines integer[] NOT NULL
);
CALL storage.adopt('input.lap_price_hour');

CREATE TABLE input.contract_schedule_interval (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, resource_id dim.resource_id NOT NULL,
    resource_type dim.resource_type NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL, contract_id dim.contract_id NOT NULL,
    contract_type dim.contract_type NOT NULL, baa_id dim.baa_id NOT NULL, balanced_self_schedule numeric,
    lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.contract_schedule_interval');

CREATE TABLE input.contract_chain_interval (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, resource_id dim.resource_id NOT NULL,
    resource_type dim.resource_type NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL, contract_id dim.contract_id NOT NULL,
    contract_type dim.contract_type NOT NULL, baa_id dim.baa_id NOT NULL, chain_id dim.chain_id NOT NULL,
    schedule_share numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.contract_chain_interval');

CREATE TABLE input.resource_energy_interval (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, ba_id dim.ba_id NOT NULL, resource_id dim.resource_id NOT NULL,
    resource_type dim.resource_type NOT NULL, udc_id dim.udc_id NOT NULL, entity_type dim.entity_type NOT NULL,
    mss_election dim.mss_election NOT NULL, baa_id dim.baa_id NOT NULL, mss_subgroup dim.mss_subgroup NOT NULL,
    component_type dim.component_type NOT NULL, component_subtype dim.component_subtype NOT NULL,
    fmm_part1_quantity numeric, iie_quantity numeric, oa_energy numeric, fmm_ede_quantity numeric,
    lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.resource_energy_interval');

CREATE TABLE input.lap_change_quarter (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    dam_fmm_change numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.lap_change_quarter');

CREATE TABLE input.lap_change_interval (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL,
    fmm_rtd_change numeric, lines integer[] NOT NULL
);
CALL storage.adopt('input.lap_change_interval');

CREATE TABLE input.node_price_quarter (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, baa_id dim.baa_id NOT NULL, apnode dim.apnode NOT NULL,
    apnode_type dim.apnode_type NOT NULL, intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL, fmm_mcc numeric,
    lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.node_price_quarter');

CREATE TABLE input.node_price_interval (
    load_id integer NOT NULL, trade_date date NOT NULL, trade_hour dim.trade_hour NOT NULL,
    trade_interval dim.trade_interval NOT NULL, baa_id dim.baa_id NOT NULL, apnode dim.apnode NOT NULL,
    apnode_type dim.apnode_type NOT NULL, intertie dim.intertie NOT NULL, pnode dim.pnode NOT NULL, rtd_mcc numeric,
    lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.node_price_interval');

-- Outputs that CAISO published, to be compared with ours.
CREATE TABLE input.published (
    load_id integer NOT NULL, trade_date date NOT NULL, determinant dim.determinant NOT NULL,
    trade_hour dim.trade_hour, trade_interval dim.trade_interval, ba_id dim.ba_id NOT NULL,
    crr_id dim.crr_id NOT NULL, hedge_type dim.hedge_type NOT NULL, crr_type dim.crr_type NOT NULL,
    time_of_use dim.time_of_use NOT NULL, constraint_id dim.constraint_id NOT NULL,
    contingency_id dim.contingency_id NOT NULL, direction dim.direction NOT NULL,
    resource_id dim.resource_id NOT NULL, resource_type dim.resource_type NOT NULL, baa_id dim.baa_id NOT NULL,
    component_type dim.component_type NOT NULL, component_subtype dim.component_subtype NOT NULL,
    apnode dim.apnode NOT NULL, apnode_type dim.apnode_type NOT NULL, intertie dim.intertie NOT NULL,
    pnode dim.pnode NOT NULL, contract_id dim.contract_id NOT NULL, contract_type dim.contract_type NOT NULL,
    chain_id dim.chain_id NOT NULL, udc_id dim.udc_id NOT NULL, entity_type dim.entity_type NOT NULL,
    mss_election dim.mss_election NOT NULL, mss_subgroup dim.mss_subgroup NOT NULL, ptb_id dim.ptb_id NOT NULL,
    node dim.node NOT NULL, tie dim.tie NOT NULL, product_type dim.product_type NOT NULL,
    segment dim.segment NOT NULL, sc_id dim.sc_id NOT NULL, auction dim.auction NOT NULL,
    market_term dim.market_term NOT NULL, term_end dim.term_end NOT NULL, value numeric, lines integer[] NOT NULL
) PARTITION BY RANGE (trade_date);
CALL storage.adopt('input.published');

CREATE TABLE input.published_month (LIKE input.published);
CALL storage.adopt('input.published_month');

CREATE TABLE input.holding (
    load_id integer NOT NULL, line integer NOT NULL, ba_id dim.ba_id NOT NULL, crr_id dim.crr_id NOT NULL,
    source dim.node NOT NULL, sink dim.node NOT NULL, mw numeric NOT NULL,
    time_of_use dim.time_of_use NOT NULL CHECK (time_of_use <> ''),
    hedge_type dim.hedge_type NOT NULL CHECK (hedge_type <> ''), crr_type dim.crr_type NOT NULL,
    start_date date NOT NULL, end_date date NOT NULL CHECK (end_date >= start_date),
    constraint_id dim.constraint_id NOT NULL DEFAULT '', direction dim.direction NOT NULL DEFAULT '',
    auction dim.auction NOT NULL DEFAULT '', price numeric
);
CREATE INDEX ON input.holding (load_id);

-- The tie whose SP-Tie price settles CRRs at an intertie node.
CREATE TABLE input.node_tie (
    load_id integer NOT NULL, line integer NOT NULL, node dim.node NOT NULL, tie dim.tie NOT NULL,
    start_date date NOT NULL DEFAULT '2009-04-01', end_date date NOT NULL DEFAULT '9998-12-31'
);
CREATE INDEX ON input.node_tie (load_id);

CALL storage.make_append_only('input.holding', 'input.node_tie');
