"""The yardstick: a holder's three-step check and CC 6700 lines in pandas, in floats, storing nothing.

It knows only what the benchmark's files hold: one BA, no netting, no derate, no holiday and no change of the clocks.

    python pandas_week.py OWN_FOLDER STATEMENT.csv
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

UNIT = ["day", "unit", "constraint", "case"]
CMRI = {
    "Start Date": "start",
    "Transmission Constraint ID": "constraint",
    "Constraint Case": "case",
    "CRR ID": "crr_id",
    "Hedge Type": "hedge_type",
    "Notional Revenue ($)": "notional",
    "Offset Revenue ($)": "offset",
    "CRR Clawback Revenue ($)": "clawback",
    "Circular Scheduling Revenue ($)": "circular",
    "CRR Award MW": "mw",
}


def read(folder: Path, columns: list[str]) -> pd.DataFrame:
    files = sorted(folder.glob("*.csv"))
    return pd.concat([pd.read_csv(file, engine="pyarrow", usecols=columns) for file in files], ignore_index=True)


def step_one(own: Path) -> pd.DataFrame:
    """MW x (sink MCC - source MCC) for each CRR and hour of its time of use."""
    crrs = pd.read_csv(own / "holdings.csv", engine="pyarrow")
    prices = read(own / "prices", ["OPR_DT", "OPR_HR", "NODE", "LMP_TYPE", "MW"])
    mcc = prices[prices.LMP_TYPE == "MCC"].pivot(index=["OPR_DT", "OPR_HR"], columns="NODE", values="MW")
    days, hours = pd.to_datetime(mcc.index.get_level_values(0)), mcc.index.get_level_values(1)
    is_peak = (days.day_of_week < 6) & (hours >= 7) & (hours <= 22)
    value = (mcc[crrs.sink].to_numpy() - mcc[crrs.source].to_numpy()) * crrs.mw.to_numpy()
    value = np.where(crrs.hedge_type == "OPT", value.clip(min=0), value)
    hour, crr = np.nonzero(is_peak[:, None] == (crrs.time_of_use == "ON").to_numpy())
    held = {"day": days[hour], "hour": hours[hour], "crr_id": crrs.crr_id.to_numpy()[crr]}
    values = {"held_mw": crrs.mw.to_numpy()[crr], "expected": value[hour, crr]}
    return pd.DataFrame(held | values).set_index(list(held))


def read_cmri(own: Path) -> pd.DataFrame:
    cmri = read(own / "cmri", list(CMRI)).rename(columns=CMRI)
    codes, texts = pd.factorize(cmri.start)
    starts = pd.to_datetime(texts, format="%m/%d/%Y %H:%M:%S")
    unit = cmri.crr_id.where(cmri.hedge_type == "OPT", 0)
    return cmri.assign(day=starts.normalize()[codes], hour=starts.hour[codes] + 1, unit=unit)


def read_statement(file: Path) -> pd.DataFrame:
    rows = pd.read_csv(file, engine="pyarrow", parse_dates=["trade_date"])
    names = {"BADailyCRRNotionalValue": "notional", "BADailyCRROffsetRevenue": "offset"}
    rows = rows[rows.bill_determinant_name.isin(names)].astype({"crr_id": int})
    keys = ["trade_date", "crr_id", "constraint_id", "contingency_id"]
    wide = rows.pivot(index=keys, columns="bill_determinant_name", values="value")
    return wide.rename(columns=names).rename_axis(UNIT).assign(clawback=0, circular=0)


def lines(daily: pd.DataFrame) -> dict[str, float]:
    value = daily.notional + daily.offset.clip(upper=0) - daily.clawback - daily.circular
    units = value.groupby(["day", "unit"]).sum()
    paid = units.where(units.index.get_level_values("unit") == 0, units.clip(lower=0))
    return {f"{day:%Y-%m-%d}": round(-amount, 2) for day, amount in paid.groupby("day").sum().items()}


def totals(expected: pd.Series, reported: pd.Series, is_break: pd.Series) -> dict[str, float]:
    return {
        "checked": len(expected),
        "breaks": int(is_break.sum()),
        "expected": expected.sum(),
        "reported": reported.sum(),
    }


def main(own: Path, statement_file: Path) -> None:
    cmri, statement = read_cmri(own), read_statement(statement_file)
    hourly = cmri.groupby(["day", "hour", "crr_id"]).agg(reported=("notional", "sum"), mw=("mw", "max"))
    hourly = step_one(own).join(hourly, how="outer").fillna({"expected": 0, "reported": 0})
    daily = cmri.groupby(UNIT)[["notional", "offset", "clawback", "circular"]].sum()
    expected, stated = daily.notional.align(statement.notional, fill_value=0)
    steps = [
        totals(hourly.expected, hourly.expected[:0], (hourly.mw - hourly.held_mw).abs() > 0.0005),
        totals(hourly.expected, hourly.reported, (hourly.reported - hourly.expected).abs() > 0.01),
        totals(expected, stated, (stated - expected).abs() > 0.01),
    ]
    json.dump({"steps": steps, "shadow": lines(daily), "statement": lines(statement)}, sys.stdout)


main(Path(sys.argv[1]), Path(sys.argv[2]))
