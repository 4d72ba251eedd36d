"""The smallest input that makes a statement line: one CRR's notional value, which CAISO pays to its holder."""

HEADER = "bill_determinant_name,trade_date,ba_id,crr_id,hedge_type,crr_type,constraint_id,contingency_id,value\n"


def notional_file(path, *rows):
    """Each row is (day, BA, dollars). The BA's CC 6700 line for the day is minus the sum of its rows."""
    lines = [
        f"BADailyCRRNotionalValue,{day},{ba},{ba}-{crr},OBL,AUC,PATH15,BASE,{dollars}\n"
        for crr, (day, ba, dollars) in enumerate(rows, start=1)
    ]
    path.write_text(HEADER + "".join(lines))
    return path


def amounts(rows):
    """Printed statement lines as (day, BA, amount)."""
    return [(row["trade_date"], row["ba_id"], row["amount"]) for row in rows]
