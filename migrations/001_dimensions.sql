-- The guides' subscripts. Each is a domain named after its column, and commented with its letter.
-- IDs are text in the C collation, so that results do not depend on the server's locale.
CREATE SCHEMA dim;
COMMENT ON SCHEMA dim IS 'The subscripts of CAISO''s guides, and the trading calendar.';

CREATE DOMAIN dim.trade_month AS date CHECK (extract(DAY FROM value) = 1);
CREATE DOMAIN dim.trade_date AS date;
CREATE DOMAIN dim.trade_hour AS smallint CHECK (value BETWEEN 1 AND 25);
CREATE DOMAIN dim.trade_interval AS smallint CHECK (value BETWEEN 1 AND 12);
CREATE DOMAIN dim.c AS smallint CHECK (value BETWEEN 1 AND 4);
CREATE DOMAIN dim.i AS smallint CHECK (value BETWEEN 1 AND 3);
CREATE DOMAIN dim.f AS smallint CHECK (value BETWEEN 1 AND 12);
CREATE DOMAIN dim.hedge_type AS text COLLATE "C" CHECK (value IN ('OBL', 'OPT', ''));
CREATE DOMAIN dim.time_of_use AS text COLLATE "C" CHECK (value IN ('ON', 'OFF', ''));
CREATE DOMAIN dim.direction AS text COLLATE "C" CHECK (value IN ('I', 'E', ''));
CREATE DOMAIN dim.ba_id AS text COLLATE "C";
CREATE DOMAIN dim.crr_id AS text COLLATE "C";
CREATE DOMAIN dim.crr_type AS text COLLATE "C";
CREATE DOMAIN dim.constraint_id AS text COLLATE "C";
CREATE DOMAIN dim.contingency_id AS text COLLATE "C";
CREATE DOMAIN dim.resource_id AS text COLLATE "C";
CREATE DOMAIN dim.resource_type AS text COLLATE "C";
CREATE DOMAIN dim.baa_id AS text COLLATE "C";
CREATE DOMAIN dim.component_type AS text COLLATE "C";
CREATE DOMAIN dim.component_subtype AS text COLLATE "C";
CREATE DOMAIN dim.apnode AS text COLLATE "C";
CREATE DOMAIN dim.apnode_type AS text COLLATE "C";
CREATE DOMAIN dim.intertie AS text COLLATE "C";
CREATE DOMAIN dim.pnode AS text COLLATE "C";
CREATE DOMAIN dim.contract_id AS text COLLATE "C";
CREATE DOMAIN dim.contract_type AS text COLLATE "C";
CREATE DOMAIN dim.chain_id AS text COLLATE "C";
CREATE DOMAIN dim.udc_id AS text COLLATE "C";
CREATE DOMAIN dim.entity_type AS text COLLATE "C";
CREATE DOMAIN dim.mss_election AS text COLLATE "C";
CREATE DOMAIN dim.mss_subgroup AS text COLLATE "C";
CREATE DOMAIN dim.ptb_id AS text COLLATE "C";
CREATE DOMAIN dim.node AS text COLLATE "C";
CREATE DOMAIN dim.tie AS text COLLATE "C";
CREATE DOMAIN dim.product_type AS text COLLATE "C";
CREATE DOMAIN dim.segment AS text COLLATE "C";
CREATE DOMAIN dim.sc_id AS text COLLATE "C";
CREATE DOMAIN dim.auction AS text COLLATE "C";
CREATE DOMAIN dim.market_term AS text COLLATE "C";
CREATE DOMAIN dim.term_end AS text COLLATE "C";
CREATE DOMAIN dim.determinant AS text COLLATE "C";

-- Constraint and contingency names that differ only in runs of spaces are one name, kept as first spelled.
CREATE TABLE dim.spelling (
    folded text COLLATE "C" PRIMARY KEY,
    spelled text COLLATE "C" NOT NULL
);
