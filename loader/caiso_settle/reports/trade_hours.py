"""The trade hours that a difference concerns, which a dispute has to name."""

from collections.abc import Iterable
from functools import cache
from itertools import groupby

from caiso_settle.reports.figures import Row
from caiso_settle.server import Connection

# Each way of knowing when a BA's CRRs earned, best first. CRR 0 stands for the holder's obligations.
_EARNING = """
    WITH earned AS (
        SELECT 1 AS way, trade_hour, crr_id, hedge_type, constraint_id, contingency_id
        FROM settlement.input_cmri_detail WHERE trade_date = %(day)s AND ba_id = %(ba)s AND notional <> 0
        UNION ALL
        SELECT 2, trade_hour, crr_id, hedge_type, constraint_id, contingency_id
        FROM settlement.funding_unit_hour WHERE trade_date = %(day)s AND ba_id = %(ba)s AND notional_crr_value <> 0
        UNION ALL
        SELECT 3, trade_hour, crr_id, hedge_type, '', ''
        FROM settlement.cc6700_crr_hour WHERE trade_date = %(day)s AND ba_id = %(ba)s AND notional_value <> 0
    )

    SELECT DISTINCT ON (unit.crr_id, on_case.constraint_id, on_case.contingency_id)
        unit.crr_id, on_case.constraint_id, on_case.contingency_id, array_agg(DISTINCT trade_hour)
    FROM earned AS e,
        LATERAL (VALUES (e.crr_id), (CASE e.hedge_type WHEN 'OBL' THEN '0' END)) AS unit (crr_id),
        LATERAL (VALUES (e.constraint_id, e.contingency_id), ('', '')) AS on_case (constraint_id, contingency_id)
    GROUP BY unit.crr_id, on_case.constraint_id, on_case.contingency_id, way
    ORDER BY unit.crr_id, on_case.constraint_id, on_case.contingency_id, way
"""


def trade_hours(connection: Connection, causes: Iterable[Row]) -> dict[int, str]:
    """By each cause's place: its own hour, or the hours in which its CRR earned, or else the whole day or month."""

    @cache
    def earning(day: object, ba_id: str) -> dict[tuple[str, ...], list[int]]:
        return {tuple(keys): hours for *keys, hours in connection.execute(_EARNING, {"day": day, "ba": ba_id})}

    def of(cause: Row) -> str:
        if cause.trade_hour:
            return str(cause.trade_hour)
        if cause.crr_id and cause.charge_code == 6700:
            key = (cause.crr_id, cause.constraint_id, cause.contingency_id)
            if hours := earning(cause.trade_date, cause.ba_id).get(key):
                return _ranges(hours)
        return "all"

    return {cause.place: of(cause) for cause in causes}


def _ranges(hours: list[int]) -> str:
    runs = ([hour for _, hour in run] for _, run in groupby(enumerate(sorted(hours)), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
