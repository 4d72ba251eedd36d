"""Two 10 MW CRRs on one path, each bought for $4,000 and earning $2,359.43, so that each loses $1,640.57."""

DAY = "2019-03-25"


def settle_twin_crrs(cli, folder):
    header = "ba_id,crr_id,source,sink,mw,time_of_use,hedge_type,crr_type,start_date,end_date,auction,price"
    holdings = [header, *(f"5001,{n},A,B,10,ON,OBL,AUC,{DAY},{DAY},M3,400" for n in (1, 2))]
    mccs = (f"{DAY},{hour},{node},{235.943 * ((hour, node) == (8, 'B'))}" for hour in range(1, 25) for node in "AB")
    for name, lines in {"holdings.csv": holdings, "prices.csv": ["trade_date,trade_hour,node,DAMCC", *mccs]}.items():
        (folder / name).write_text("\n".join(lines) + "\n")
        cli.ok("load", folder / name)
    cli.ok("settle", DAY)
    return DAY
