"""The yardstick: a market day's CC 6700 lines in pandas and NumPy, in floats, with nothing checked or stored.

It knows only what the benchmark's files hold: a weekday, no MT_TOR, no adjustments.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd


def main(folder: Path) -> None:
    crrs = pd.read_csv(folder / "holdings.csv", engine="pyarrow")
    cases = pd.read_csv(folder / "constraints.csv", engine="pyarrow")
    factors = pd.read_csv(
        folder / "shift_factors.csv", engine="pyarrow", usecols=["trade_hour", "constraint_id", "node", "value"]
    )

    node, nodes = pd.factorize(pd.concat([crrs.source, crrs.sink, factors.node]))
    source, sink, factor_node = np.split(node, [len(crrs), 2 * len(crrs)])
    constraint, constraints = pd.factorize(pd.concat([cases.constraint_id, factors.constraint_id]))
    case_constraint, factor_constraint = np.split(constraint, [len(cases)])
    case_number = np.zeros((26, len(constraints)), int)
    case_number[cases.trade_hour, case_constraint] = np.arange(len(cases))
    shift = np.zeros((len(cases), len(nodes)))
    shift[case_number[factors.trade_hour, factor_constraint], factor_node] = factors.value

    # A unit is one option, or all of one holder's obligations.
    crrs["unit"] = np.where(crrs.hedge_type == "OPT", crrs.crr_id, 0)
    by_unit = crrs.groupby(["ba_id", "unit"])
    unit, units = by_unit.ngroup().to_numpy(), by_unit.size().index.to_frame(index=False)
    is_option = (units.unit != 0).to_numpy()
    injection = np.zeros((2, len(nodes), len(units)))
    on_peak = (crrs.time_of_use == "ON").to_numpy(int)
    np.add.at(injection, (on_peak, source, unit), crrs.mw)
    np.add.at(injection, (on_peak, sink, unit), -crrs.mw)

    hour, price = cases.trade_hour.to_numpy(), cases.DAShadowPrice.to_numpy()
    peak = (hour >= 7) & (hour <= 22)
    notional = np.empty((len(cases), len(units)))
    notional[peak], notional[~peak] = shift[peak] @ injection[1], shift[~peak] @ injection[0]
    notional *= price[:, None]
    hourly = np.eye(26)[hour].T @ notional
    notional[(hourly[hour] <= 0) & is_option] = 0

    owed = notional.clip(min=0)
    gap = price * cases.DAConstraintFlow.to_numpy() - notional.sum(axis=1)
    offset = np.eye(len(constraints))[case_constraint].T @ (owed * (gap / owed.sum(axis=1))[:, None])
    value = notional.sum(axis=0) + offset.clip(max=0).sum(axis=0)
    units["amount"] = -np.where(is_option, value.clip(min=0), value)
    units.groupby("ba_id").amount.sum().round(2).to_csv(sys.stdout, float_format="%.2f")


main(Path(sys.argv[1]))
