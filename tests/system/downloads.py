"""Synthetic files in the layouts that markets, utilities and devices publish.

Each holds one day on its source's own clock, with the same values, so any layout must give the same
plan as any other of its kind.
"""

import csv
import io
import re
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

from tiny_case import read_rows

DAY = date(2025, 6, 19)
HOUR = timedelta(hours=1)
SOURCES = {}  # A name, as in docs/formats.md, to the key, the zone and what writes the text.


def per_mwh(start):
    return 40.5 + start.hour


def load_kw(start):
    return 0.4 * (1 + start.hour % 5)


def solar_kw(start):
    return 0.4 * max(0, 6 - abs(start.hour - 12))


TRUTH = {"market.history": per_mwh, "homes.load_kw": load_kw, "homes.pv_forecast_kw": solar_kw}


def source(name, zone, key="market.history"):
    def register(write):
        SOURCES[name] = (key, zone, lambda: write(datetime.combine(DAY, time(), ZoneInfo(zone))))

    return register


def table(name, zone, head, row, minutes=60, key="market.history", foot=""):
    """`row` is a format of the start `t`, the end `e`, their UTC `u` and `v`, and the values."""

    @source(name, zone, key)
    def write(midnight):
        lines = [head]
        for number in range(1440 // minutes):
            t = midnight + timedelta(minutes=number * minutes)
            e = t + timedelta(minutes=minutes)
            x = TRUTH[key](t)
            kwh = x * minutes / 60
            times = {"t": t, "e": e, "u": t.astimezone(UTC), "v": e.astimezone(UTC)}
            values = {"x": x, "kwh": kwh, "w": 1000 * x, "wh": 1000 * kwh, "cents": x / 10}
            values = {name: f"{value:g}" for name, value in values.items()}
            numbers = {"hour": t.hour + 1, "quarter": t.minute // 15 + 1}
            register = "Dag" if 7 <= t.hour < 22 else "Nacht"
            line = row.format(**times, **values, **numbers, register=register)
            is_comma = ";" in head and name != "OMIE marginalpdbc"
            lines.append(re.sub(r"(;\d+)\.(\d+)(?=;|$)", r"\1,\2", line) if is_comma else line)
        return "\n".join(lines) + "\n" + foot


def meter(name, zone, head, row, minutes, key="homes.load_kw", foot=""):
    table(name, zone, head, row, minutes, key, foot)


BERLIN, CHICAGO, NEW_YORK = "Europe/Berlin", "America/Chicago", "America/New_York"
table(
    "AEMO",
    "Australia/Brisbane",
    "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
    "QLD1,{e:%Y/%m/%d %H:%M:%S},6000.5,{x},TRADE",
    30,
)
table(
    "ENTSO-E (CSV or XML)",
    BERLIN,
    "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh)",
    "{t:%d/%m/%Y %T} - {e:%d/%m/%Y %T},BZN|FR,Without sequence,{x}",
)
table(
    "Octopus Agile",
    "Europe/London",
    "value_exc_vat,value_inc_vat,valid_from,valid_to",
    "1.5,{cents},{u:%FT%TZ},{v:%FT%TZ}",
    30,
)
CAISO_ROW = "{u:%FT%T}-00:00,{v:%FT%T}-00:00,{t:%F},{hour},0,NP15,DAM,"
table(
    "CAISO OASIS",
    "America/Los_Angeles",
    "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE,MARKET_RUN_ID,"
    "LMP_TYPE,POS,MW,GROUP",
    CAISO_ROW + "MCC,1,0.25,2\n" + CAISO_ROW + "LMP,1,{x},1",
)
table(
    "ERCOT day-ahead",
    CHICAGO,
    "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
    "{t:%m/%d/%Y},{hour:02}:00,HB_WEST,{x},N\n{t:%m/%d/%Y},{hour:02}:00,HB_PAN,7.5,N",
)
table(
    "ERCOT real-time",
    CHICAGO,
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
    "SettlementPointPrice,DSTFlag",
    "{t:%m/%d/%Y},{hour},{quarter},HB_WEST,HU,{x},N",
    15,
)
table("GME", "Europe/Rome", "Data;Ora;PUN;NORD", "{t:%Y%m%d};{hour};{x};7,5")
table(
    "Nord Pool",
    "Europe/Stockholm",
    "Delivery Start (CET);Delivery End (CET);SE3 Price (EUR);SE4 Price (EUR)",
    "{t:%d.%m.%Y %T};{e:%d.%m.%Y %T};{x};7,5",
)
table(
    "NYISO",
    NEW_YORK,
    "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),"
    "Marginal Cost Congestion ($/MWHr)",
    "{t:%m/%d/%Y %R},WEST,61752,{x},1.1,0\n{t:%m/%d/%Y %R},CAPITL,61757,7.5,1.2,0",
)
table(
    "OMIE marginalpdbc",
    "Europe/Madrid",
    "MARGINALPDBC;",
    "{t:%Y;%m;%d};{hour};7.5;{x};",
    foot="*\n",
)
table(
    "PJM Data Miner",
    NEW_YORK,
    "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,zone,"
    "system_energy_price_da,total_lmp_da,congestion_price_da,row_is_current,version_nbr",
    "{u:%m/%d/%Y %I:%M:%S %p},{t:%m/%d/%Y %I:%M:%S %p},33092371,COMED,,7.5,{x},0.5,TRUE,1",
)
table(
    "SMARD",
    BERLIN,
    "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;"
    "Belgien [€/MWh] Originalauflösungen",
    "{t:%d.%m.%Y %R};{e:%d.%m.%Y %R};{x};7,5",
)
meter(
    "PG&E",
    "America/Los_Angeles",
    "Name,A HOME\nAccount Number,1\n\nTYPE,DATE,START TIME,END TIME,USAGE (kWh),COST,NOTES",
    "Electric usage,{t:%F},{t:%R},{t:%H}:59,{kwh},$0.08,",
    60,
)
meter(
    "Datadis",
    "Europe/Madrid",
    "CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion",
    "ES00XX;{t:%d/%m/%Y};{hour};{kwh};R",
    60,
)
meter(
    "Enedis",
    "Europe/Paris",
    "Identifiant PRM;Type de donnees;Date de debut;Date de fin;Unite\n"
    "00000000000000;Courbe de charge;19/06/2025;20/06/2025;W\nHorodate;Valeur",
    "{e:%FT%T}+02:00;{w}",
    30,
)
meter(
    "ESB Networks",
    "Europe/Dublin",
    "MPRN,Meter Serial Number,Read Value,Read Type,Read Date and End Time",
    "1,2,0.0,Active Export Interval (kW),{e:%d-%m-%Y %R}\n"
    "1,2,{x},Active Import Interval (kW),{e:%d-%m-%Y %R}",
    30,
)
FLUVIUS_ROW = '{t:%d-%m-%Y;%T};{e:%d-%m-%Y;%T};="54";1SAG;'
meter(
    "Fluvius",
    "Europe/Brussels",
    "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN-code;Meter;Register;Volume;Eenheid;"
    "Validatiestatus;Omschrijving",
    f"{FLUVIUS_ROW}Injectie {{register}};0,000;kWh;Uitgelezen;\n"
    f"{FLUVIUS_ROW}Afname {{register}};{{kwh}};kWh;Uitgelezen;",
    15,
)
meter(
    "Home Assistant",
    BERLIN,
    "entity_id,state,last_changed",
    "sensor.home_power,{w},{u:%FT%T}.000Z\nsensor.voltage,230.5,{u:%FT%H}:07:31.250Z",
    60,
)
meter(
    "Shelly EM",
    BERLIN,
    "Date/time UTC,Active energy Wh (A),Returned energy Wh (A),Min V,Max V",
    "{u:%F %R},{wh},0.00,229.5,232.5",
    15,
)
meter(
    "Smart Meter Texas",
    CHICAGO,
    "ESIID,USAGE_DATE,REVISION_DATE,USAGE_START_TIME,USAGE_END_TIME,USAGE_KWH,ESTIMATED_ACTUAL,"
    "CONSUMPTION_SURPLUSGENERATION",
    "'10,{t:%m/%d/%Y},06/20/2025 07:40:29,{t:%R},{e:%R},{kwh},A,Consumption\n"
    "'10,{t:%m/%d/%Y},06/20/2025 07:40:29,{t:%R},{e:%R},0.000,A,Surplus Generation",
    15,
)
SOLAR = "homes.pv_forecast_kw"
meter(
    "Enphase",
    NEW_YORK,
    "Date/Time,Energy Produced (Wh)",
    "{t:%F %T %z},{wh}",
    15,
    SOLAR,
    'Total,"14,400"\n',
)
meter(
    "PVGIS",
    BERLIN,
    "Latitude (decimal degrees):\t52.5\nSlope: 35 deg.\n\ntime,P,G(i),T2m",
    "{u:%Y%m%d:%H%M},{w},100.5,20.5",
    60,
    SOLAR,
    "\nP: PV system power (W)\nG(i): Irradiance on the plane of the array (W/m2)\n",
)
meter(
    "SMA",
    BERLIN,
    "sep=,\nVersion CSV3|Tool WebUI\n\n,MODEL,MODEL\n,0001,0001\n"
    ",Metering.TotWhOut,GridMs.TotW (Avg)\n,Analog,Analog\nDD.MM.YYYY hh:mm:ss,[Wh],[W]",
    "{t:%d.%m.%Y %T},20000,{w}",
    15,
    SOLAR,
)


def hours_from(midnight, hours=24):
    return [midnight + hour * HOUR for hour in range(hours)]


@source("MISO", "Etc/GMT+5")
def _miso(midnight):
    head = "Day Ahead Market ExPost LMPs\n06/19/2025\n\nNode,Type,Value,"
    head += ",".join(f"HE {hour}" for hour in range(1, 25))
    prices = ",".join(str(per_mwh(start)) for start in hours_from(midnight))
    others = ",".join(["7.5"] * 24)
    rows = [f"AECI,Interface,LMP,{others}", f"MINN.HUB,Hub,LMP,{prices}"]
    return "\n".join([head, *rows, f"MINN.HUB,Hub,MCC,{others}\n"])


@source("HomeWizard", "Europe/Amsterdam", "homes.load_kw")
def _home_wizard(midnight):
    text, totals = "time,Import T1 kWh,Import T2 kWh,Export T1 kWh\n", [7000, 5000]
    for start in hours_from(midnight, 25):
        text += f"{start:%F %R},{totals[0]:.3f},{totals[1]:.3f},12.500\n"
        totals[7 <= start.hour < 23] += load_kw(start)
    return text


@source("NEM12", "Australia/Brisbane", "homes.load_kw")
def _nem12(midnight):
    values = ",".join(f"{load_kw(start) / 2:g}" for start in hours_from(midnight) for _ in range(2))
    return (
        f"100,NEM12,202506200300,A,B\n200,h1,E1,1,E1,N1,M1,kWh,30,\n300,20250619,{values},A\n900\n"
    )


@source("Green Button XML", NEW_YORK, "homes.load_kw")
def _green_button(midnight):
    readings = "".join(
        f"<IntervalReading><timePeriod><duration>3600</duration><start>{start.timestamp():.0f}"
        f"</start></timePeriod><value>{1000 * load_kw(start):.0f}</value></IntervalReading>\n"
        for start in hours_from(midnight)
    )
    espi = 'xmlns="http://naesb.org/espi"'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<feed xmlns="http://www.w3.org/2005/Atom">\n'
        f"<entry><content><ReadingType {espi}><flowDirection>1</flowDirection><uom>72</uom>"
        f"</ReadingType></content></entry>\n<entry><content><IntervalBlock {espi}>\n{readings}"
        "</IntervalBlock></content></entry>\n</feed>\n"
    )


@source("ENTSO-E XML", BERLIN)
def _entsoe_xml(midnight):
    """Of each hour's four equal quarters, a curve of type A03 lists the first."""
    points = "".join(
        f"<Point><position>{4 * start.hour + 1}</position>"
        f"<price.amount>{per_mwh(start)}</price.amount></Point>\n"
        for start in hours_from(midnight)
    )
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<Publication_MarketDocument '
        'xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3">\n<TimeSeries>'
        "<in_Domain.mRID>10YFR-RTE------C</in_Domain.mRID><price_Measure_Unit.name>MWH"
        "</price_Measure_Unit.name><curveType>A03</curveType>\n<Period><timeInterval><start>"
        "2025-06-18T22:00Z</start><end>2025-06-19T22:00Z</end></timeInterval><resolution>PT15M"
        f"</resolution>\n{points}</Period></TimeSeries>\n</Publication_MarketDocument>\n"
    )


def write_case(folder, zone):
    """One home without a battery on DAY. The market's history is that same day."""
    (folder / "homes.csv").write_text("id\nh1\n")
    midnight = datetime.combine(DAY, time(), ZoneInfo(zone))
    rows = (f"{start.isoformat()},{per_mwh(start) / 1000}\n" for start in hours_from(midnight))
    (folder / "plain.csv").write_text("time,price_per_kwh\n" + "".join(rows))
    (folder / "case.toml").write_text(
        f'[horizon]\nstart = {DAY}T00:00:00\ntime_zone = "{zone}"\nslot_minutes = 60\n'
        f'[market]\nhistory = "plain.csv"\nknown_until = {DAY + timedelta(days=1)}T00:00:00\n'
        '[homes]\ntable = "homes.csv"\nload_kw = 0\n'
        "[tariffs.flat]\nimport_per_kwh = 0.3\nexport_per_kwh = 0.1\n"
    )


def advice_in(message):
    """The line of TOML that ends an error."""
    found = re.search(r"[\w.]+ = \{ file = .*\}$", message.strip())
    assert found, f"no advice in: {message}"
    return found[0]


def planned_values(plan, key):
    """The series of that key as the plan used it, for a home without a battery."""
    if key == "market.history":
        return [float(row["mean_price_per_kwh"]) for row in read_rows(plan / "bid.csv")]
    column = "grid_kw" if key == "homes.load_kw" else "pv_kw"
    return [float(row[column]) for row in read_rows(plan / "schedules.csv")]


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def cells_of(text):
    """The rows of a table, with numbers and ISO stamps typed as a spreadsheet would type them."""
    separator = ";" if text.count(";") > text.count("\n") else ","
    rows = csv.reader(io.StringIO(text.removeprefix("sep=,")), delimiter=separator)

    def typed(cell):
        if re.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?", cell):
            return datetime.fromisoformat(cell)
        return float(cell.replace(",", ".")) if re.fullmatch(r"-?\d+[.,]\d\d?", cell) else cell

    return [[typed(cell) for cell in row] for row in rows]


def workbook(sheets):
    """The parts of an .xlsx file that ECMA-376 needs for these sheets, each a list of rows."""
    strings = {}

    def cell(value, address):
        if isinstance(value, datetime):
            days = (value - datetime(1899, 12, 30)) / timedelta(days=1)
            return f'<c r="{address}" s="1"><v>{days!r}</v></c>'
        if isinstance(value, str):
            index = strings.setdefault(value, len(strings))
            return f'<c r="{address}" t="s"><v>{index}</v></c>' if value else ""
        return f'<c r="{address}"><v>{value}</v></c>'

    def letters(column):
        return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)

    parts, entries, relations = {}, "", ""
    for number, (name, rows) in enumerate(sheets.items(), 1):
        data = "".join(
            f'<row r="{line}">'
            + "".join(cell(value, f"{letters(at)}{line}") for at, value in enumerate(row))
            + "</row>"
            for line, row in enumerate(rows, 1)
        )
        parts[f"xl/worksheets/s{number}.xml"] = (
            f"<worksheet><sheetData>{data}</sheetData></worksheet>"
        )
        entries += f'<sheet name="{name}" r:id="r{number}"/>'
        relations += f'<Relationship Id="r{number}" Target="worksheets/s{number}.xml"/>'
    for kind in ("styles", "sharedStrings"):
        relations += f'<Relationship Id="{kind}" Type="x/{kind}" Target="{kind}.xml"/>'
    texts = "".join(f"<si><t>{escape(text)}</t></si>" for text in strings)
    return zipped(
        parts
        | {
            "xl/workbook.xml": f'<workbook xmlns:r="r"><sheets>{entries}</sheets></workbook>',
            "xl/_rels/workbook.xml.rels": f"<Relationships>{relations}</Relationships>",
            "xl/sharedStrings.xml": f"<sst>{texts}</sst>",
            "xl/styles.xml": '<styleSheet><numFmts><numFmt numFmtId="164" '
            'formatCode="d/m/yy h:mm"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/>'
            "</cellXfs></styleSheet>",
        }
    )
