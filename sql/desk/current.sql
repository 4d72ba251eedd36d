-- Keeps a day's current run, the check of its statements and its disputes in step with each other.
CREATE SCHEMA IF NOT EXISTS desk;
COMMENT ON SCHEMA desk IS 'What bears on runs, checks and disputes together.';

-- A what-if changes none of them.
CREATE OR REPLACE FUNCTION desk.put_in_force(run result.run) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF NOT run.is_what_if THEN
        PERFORM engine.make_current(run);
        PERFORM books.compare_statements(run);
        PERFORM dispute.register(run.trade_date, run.period);
        PERFORM dispute.register_invoices(ARRAY[run.trade_date]), desk.summarise_day(run.trade_date);
    END IF;
END
$$;

-- Takes a day whose inputs have all been unloaded off the statement. Its runs are kept.
CREATE OR REPLACE FUNCTION desk.withdraw(day date) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    PERFORM engine.lock_period(day, 'day');
    DELETE FROM state.current_run WHERE trade_date = day AND period = 'day' AND engine.codes_with_inputs(day) IS NULL;
    IF NOT found THEN
        RETURN FALSE;
    END IF;
    DELETE FROM state.current_comparison WHERE trade_date = day AND period = 'day';
    PERFORM dispute.register(day, 'day');
    PERFORM dispute.register_invoices(ARRAY[day]);
    RETURN TRUE;
END
$$;
