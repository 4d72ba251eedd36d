-- What CC 6788 needs from OASIS: real-time prices at the scheduled nodes, their interties and their LAPs.
CREATE OR REPLACE FUNCTION cc6788.oasis_needs(day date) RETURNS TABLE (report text, trade_date date, item text)
LANGUAGE sql STABLE AS $$
    SELECT need.report, day, need.item
    FROM
        (
            SELECT DISTINCT apnode, apnode_type, intertie, coalesce(nullif(pnode, ''), apnode) AS node
            FROM input.contract_schedule_interval
            WHERE trade_date = day AND load_id IN (SELECT unnest(oasis.loads(day, 'contract_schedule_interval')))
        ) AS s,
        LATERAL (
            VALUES
            ('PRC_RTPD_LMP', node::text, TRUE),
            ('PRC_INTVL_LMP', node, TRUE),
            ('PRC_SPTIE_LMP_RTPD', node, intertie <> ''),
            ('PRC_SPTIE_LMP_RTD', node, intertie <> ''),
            ('PRC_RTM_LAP', apnode, apnode_type IN ('DEFAULT', 'CUSTOM'))
        ) AS need (report, item, applies)
    WHERE need.applies AND need.item <> ''
$$;
