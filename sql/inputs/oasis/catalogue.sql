-- The OASIS reports that `fetch` can ask for, in the order that it asks.
-- `all_nodes` is the grp_type that stands for every node; a report without one takes no nodes.
-- A report that `is_sparse` often has no rows for what was asked. `or_else` has the price at an intertie.
CREATE OR REPLACE VIEW oasis.report AS
SELECT
    place, report, query_name, version, filters, all_nodes, most_days, market = 'real time' AS is_real_time,
    is_sparse, or_else
FROM (
    VALUES
    (1, 'PRC_LMP', 'PRC_LMP', 12, 'market_run_id=DAM', 'ALL', 31, 'day ahead', FALSE, 'PRC_SPTIE_LMP'),
    (2, 'PRC_SPTIE_LMP', 'PRC_SPTIE_LMP', 5, 'market_run_id=DAM', 'ALL', 31, 'day ahead', TRUE, NULL),
    (
        3, 'TRNS_USAGE', 'TRNS_USAGE', 1, 'market_run_id=DAM&ti_id=ALL&ti_direction=ALL',
        NULL, 7, 'day ahead', FALSE, NULL
    ),
    (
        4, 'CRR_CLEARING', 'CRR_CLEARING', 1, 'market_name=ALL&market_term=ALL&time_of_use=ALL',
        NULL, 1, 'day ahead', FALSE, NULL
    ),
    (5, 'PRC_RTPD_LMP', 'PRC_RTPD_LMP', 3, 'market_run_id=RTPD', 'ALL', 31, 'real time', FALSE, 'PRC_SPTIE_LMP_RTPD'),
    (6, 'PRC_SPTIE_LMP_RTPD', 'PRC_SPTIE_LMP', 5, 'market_run_id=RTPD', 'ALL', 31, 'real time', TRUE, NULL),
    (7, 'PRC_INTVL_LMP', 'PRC_INTVL_LMP', 3, 'market_run_id=RTM', 'ALL', 10, 'real time', FALSE, 'PRC_SPTIE_LMP_RTD'),
    (8, 'PRC_SPTIE_LMP_RTD', 'PRC_SPTIE_LMP', 5, 'market_run_id=RTD', 'ALL', 10, 'real time', TRUE, NULL),
    (9, 'PRC_RTM_LAP', 'PRC_RTM_LAP', 6, 'market_run_id=RTM', 'ALL_APNODES', 1, 'real time', FALSE, NULL),
    (10, 'PRC_NOMOGRAM', 'PRC_NOMOGRAM', 1, 'market_run_id=DAM&nomogram_id=ALL', NULL, 31, 'day ahead', TRUE, NULL),
    (11, 'PRC_CNSTR', 'PRC_CNSTR', 1, 'market_run_id=DAM&ti_id=ALL', NULL, 31, 'day ahead', TRUE, NULL),
    (12, 'PRC_NOMOGRAM_RTM', 'PRC_NOMOGRAM', 1, 'market_run_id=RTM&nomogram_id=ALL', NULL, 31, 'real time', TRUE, NULL),
    (13, 'PRC_CNSTR_RTM', 'PRC_CNSTR', 1, 'market_run_id=RTM&ti_id=ALL', NULL, 31, 'real time', TRUE, NULL),
    (14, 'ATL_PEAK_ON_OFF', 'ATL_PEAK_ON_OFF', 1, '', NULL, 31, 'day ahead', FALSE, NULL)
) AS r (place, report, query_name, version, filters, all_nodes, most_days, market, is_sparse, or_else);

CREATE OR REPLACE FUNCTION oasis.midnight(day date) RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT day::timestamp AT TIME ZONE 'America/Los_Angeles'
$$;

-- The first day on which a trade date's prices are final. CAISO may correct real-time prices for five business
-- days. Day-ahead prices have three, but asking for longer is safe.
CREATE OR REPLACE FUNCTION oasis.final_on(day date) RETURNS date LANGUAGE sql STABLE AS $$
    SELECT dim.add_business_days(day, 5, counts_doubtful => FALSE) + 1
$$;

-- The loads, on any statement or none, that have rows of an input table for the day.
CREATE OR REPLACE FUNCTION oasis.loads(day date, input_table text) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT DISTINCT s.load_id FROM input.live_parts(day, 'day') AS s WHERE s.table_name = input_table)
$$;

-- Whether a reply's loads have rows for any day that was asked for. An auction's prices are dated its term's first day.
CREATE OR REPLACE FUNCTION oasis.answers(report text, first_day date, last_day date, load_ids integer[])
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT report = 'CRR_CLEARING' OR EXISTS (
        SELECT FROM input.slice WHERE load_id = ANY(load_ids) AND first_date <= last_day AND last_date >= first_day
    )
$$;
