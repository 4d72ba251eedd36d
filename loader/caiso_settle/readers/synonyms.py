"""Other names that files give to our columns. Case, spaces and punctuation play no part."""

KEYS = {
    "trade_date": ("trading_date", "trade_day", "trading_day", "trade_dt", "opr_dt", "operating_date", "date"),
    "trade_hour": ("trading_hour", "trade_hr", "opr_hr", "hour_ending", "hour", "he"),
    "trade_interval": ("trading_interval", "trade_int", "opr_interval", "interval"),
    "ba_id": ("business_associate_id", "business_associate", "ba", "sc_id", "holder", "crr_holder", "owner"),
    "crr_id": ("crr", "crr_number"),
    "hedge_type": ("hedge", "crr_hedge_type", "crr_option", "option"),
    "time_of_use": ("tou",),
    "constraint_id": ("transmission_constraint_id", "constraint", "constraint_name"),
    "contingency_id": ("constraint_case", "contingency", "contingency_name"),
    "resource_id": ("resource", "rsrc_id", "resource_name"),
    "resource_type": ("rsrc_type",),
    "baa_id": ("baa", "balancing_authority_area"),
    "apnode": ("apnode_id",),
    "pnode": ("pnode_id",),
    "node": ("node_id", "node_name"),
    "contract_id": ("contract", "crn", "crn_id"),
}
