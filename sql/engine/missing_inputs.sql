-- Whole inputs that the loaded tables call for. A single missing price is only found by settling.
CREATE OR REPLACE FUNCTION engine.missing_inputs(loaded text[]) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT name FROM catalog.requirement WHERE loaded && called_for_by AND NOT loaded && met_by)
$$;
