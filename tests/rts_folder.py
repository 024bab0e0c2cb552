"""A made-up system of three buses, laid out as RTS-GMLC is."""

DAYS = 6
GENERATORS = """\
GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,\
Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,Start Heat Warm MBTU,\
Start Heat Hot MBTU,Non Fuel Start Cost $,Non Fuel Shutdown Cost $,Fuel Price $/MMBTU,\
Output_pct_0,Output_pct_1,Output_pct_2,Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM
steam,11,STEAM,300,100,4,2.2,2,12,10,3,500,400,300,50,7,2,0.333333333,0.5,1,NA,12000,8000,9000,NA,1
turbine,21,CT,60,15,4.5,1,5,2,1,0.5,30,20,10,0,0,4,0.25,1,NA,NA,14000,10000,NA,NA,0
wind,12,WIND,100,0
solar,21,PV,50,0
river,21,ROR,50,0
battery,11,STORAGE,50,0
"""
SOURCES = {
    "gen.csv": GENERATORS,
    "bus.csv": "Bus ID,MW Load,MW Shunt G,Area\n11,30,0,1\n12,10,0,1\n21,5,2,2\n",
    "branch.csv": (
        "UID,From Bus,To Bus,X,Cont Rating,Tr Ratio\nA,11,12,0.1,200,0\nB,12,21,0.2,150,1.03\n"
    ),
    "dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC,11,21,40\n",
    "timeseries_pointers.csv": """\
Simulation,Object,Parameter,Scaling Factor,Data File
DAY_AHEAD,wind,PMax MW,100,../series/ahead.csv
DAY_AHEAD,solar,PMax MW,50,../series/ahead.csv
DAY_AHEAD,river,PMax MW,50,../SERIES/Ahead.csv
DAY_AHEAD,river,PMin MW,50,../SERIES/Ahead.csv
DAY_AHEAD,1,MW Load,40,../series/ahead.csv
DAY_AHEAD,2,MW Load,5,../series/ahead.csv
DAY_AHEAD,Spin_Up_R1,Requirement,1,../series/ahead.csv
DAY_AHEAD,Spin_Up_R2,Requirement,1,../series/ahead.csv
DAY_AHEAD,Flex_Up,Requirement,1,../series/flex.csv
REAL_TIME,wind,PMax MW,100,../series/real.csv
""",
}


def write_rts_folder(root):
    """On day d of March 2020 the forecast is 40 + d, and the wind 35 + 2 d on average."""
    ahead = ["Year,Month,Day,Period,wind,solar,river,1,2,Spin_Up_R1,Spin_Up_R2"]
    real = ["Year,Month,Day,Period,wind"]
    for day in range(1, DAYS + 1):
        ahead += [f"2020,3,{day},{t},{40 + day},{t},9,200,{50 + t},6,4" for t in range(1, 25)]
        real += [f"2020,3,{day},{t},{35 + 2 * day + (-1) ** t}" for t in range(1, 289)]
    files = {f"SourceData/{name}": text for name, text in SOURCES.items()}
    files |= {"series/ahead.csv": "\n".join(ahead), "series/real.csv": "\n".join(real)}
    for name, text in files.items():
        (root / name).parent.mkdir(exist_ok=True, parents=True)
        (root / name).write_text(text)
    return root
