-- What CC 6788 needs from OASIS: real-time prices at the scheduled nodes, their interties and their LAPs.
CREATE OR REPLACE FUNCTION cc6788.oasis_needs(day date) RETURNS TABLE (report text, trade_date date, item text)
LANGUAGE sql STABLE AS $$
    SELECT need.report, day, need.item
    FROM
        (
            SELECT apnode, apnode_type, intertie <> '' AS is_tie, coalesce(nullif(pnode, ''), apnode) AS node
            FROM input.contract_schedule_interval
            WHERE trade_date = day AND load_id IN (SELECT unnest(oasis.loads(day, 'contract_schedule_interval')))
            UNION
            SELECT apnode, apnode_type, resource_type IN ('ITIE', 'ETIE'), apnode || pnode
            FROM input.listed_on(day) INNER JOIN input.resource USING (load_id, line)
            WHERE resource_id IN (
                SELECT resource_id FROM input.contract_sheet_interval
                WHERE trade_date = day AND load_id IN (SELECT unnest(oasis.loads(day, 'contract_sheet_interval')))
            )
        ) AS s,
        LATERAL (
            VALUES
            ('PRC_RTPD_LMP', node::text, TRUE),
            ('PRC_INTVL_LMP', node, TRUE),
            ('PRC_SPTIE_LMP_RTPD', node, is_tie),
            ('PRC_SPTIE_LMP_RTD', node, is_tie),
            ('PRC_RTM_LAP', apnode, apnode_type IN ('DEFAULT', 'CUSTOM'))
        ) AS need (report, item, applies)
    WHERE need.applies AND need.item <> ''
$$;
