-- Whole inputs that the loaded tables call for. A single missing price is only found by settling.
CREATE OR REPLACE FUNCTION engine.missing_inputs(loaded text[]) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(array_agg(need.name), '{}')
    FROM (
        VALUES
        (
            'day-ahead prices', '{holding}',
            '{da_price,crr_constraint_day,cmri_detail,cmri_summary,constraint_hour,fmm_price}'
        ),
        ('shadow prices', '{shift_factor_hour}', '{constraint_hour}'),
        ('Regulation Up shadow prices', '{reg_up_award_hour,reg_up_qsp_hour}', '{reg_up_resource_hour}'),
        ('Billing SCs', '{contract_schedule_interval}', '{contract_billing_day}'),
        ('FMM prices', '{contract_schedule_interval}', '{node_price_quarter,fmm_price,lap_price_hour}'),
        ('RTD prices', '{contract_schedule_interval}', '{node_price_interval,rtd_price,lap_price_hour}')
    ) AS need (name, called_for_by, met_by)
    WHERE loaded && need.called_for_by::text[] AND NOT loaded && need.met_by::text[]
$$;
