-- `diff` shows what was billed, and prices each change. settlement.last_change describes the columns.
ALTER TYPE compare.change
ADD ATTRIBUTE dollars numeric,
ADD ATTRIBUTE book text,
ADD ATTRIBUTE earlier_billed numeric,
ADD ATTRIBUTE later_billed numeric,
ADD ATTRIBUTE earlier_label text,
ADD ATTRIBUTE later_label text;

-- How far a changed input moved a line. With no line, it only says that the input changed.
CREATE TYPE compare.priced_change AS (cause compare.input_change, ba_id text, charge_code integer, amount numeric);
