-- What `load` records beside the rows.

-- The rows of a file that were summed into one value. The value's entry in `lines` is `first_line`.
CREATE TABLE input.summand (
    load_id integer NOT NULL,
    determinant dim.determinant NOT NULL,
    first_line integer NOT NULL,
    line integer NOT NULL,
    value numeric NOT NULL,
    detail text NOT NULL  -- the row's cells outside the determinant's grain
);
CREATE INDEX ON input.summand (load_id, first_line);

CALL storage.make_append_only('input.summand');
