"""Each bundled problem's example in every form that Tempra reads, and small public-format files."""

import csv
import io
import json

import openpyxl

from tempra import toolkit

REGISTRY = toolkit.Registry()
PROBLEMS = {name: REGISTRY.problem(name) for name in REGISTRY.names("problem")}

_SMALLER = {
    "bus-stop": {"road_length": 300, "stop_position": 200, "steps": 20, "replications": 2},
}
_RAILWAY = {
    "stations": [
        {"id": name, "technical": name != "B", "lat": 50.5, "lon": 7.25 + place}
        for place, name in enumerate("ABC")
    ],
    "sections": [{"from": "A", "to": "B", "km": 40.5}, {"from": "B", "to": "C", "km": 35}],
    "demand": [
        {"origin": "A", "destination": "C", "start": "6:30", "end": "7:30", "passengers": 700},
        {"origin": "C", "destination": "B", "start": "7:00", "end": "8:15", "passengers": 250.5},
    ],
    "alpha": 0.25,
    "closes": 600,
}
_PIECES = [
    {"id": str(number), "start": start, "end": end, "vehicle": "bus 1", "from": a, "to": b}
    for number, (start, end, a, b) in enumerate(
        [
            ("6:30", "8:00", "hub", "park"),
            ("8:10", "10:05", "park", "hub"),
            ("13:00", "15:45", "hub", "hub"),
            ("22:40", "25:10", "hub", "park"),
        ],
        1,
    )
]
_AUSTRIAN = {
    "legs": [
        {"tour": 1, "start": 300, "end": 350, "startPos": 0, "endPos": 1},
        {"tour": 2, "start": 380, "end": 425, "startPos": 1, "endPos": 0},
    ],
    "distances": {"0": {"0": 10.0, "1": 30.0}, "1": {"0": 30.0, "1": 10.0}},
    "extra": {"0": {"startWork": 15, "endWork": 10}, "1": {"startWork": 0, "endWork": 0}},
}

PUBLIC = {
    ("bus-driver", "tasks.txt"): "3 480 600\n360 500\n520 700\n1300 1490\n",
    ("bus-driver", "shifts.csv"): "shift_id,start_min,end_min\n0,300,500\n1,540,740\n2,780,900\n",
    ("bus-driver-austria", "legs.json"): json.dumps(_AUSTRIAN),
    ("common-due-date", "sch.txt"): "1\n4\n20 4 5\n6 1 15\n13 5 13\n12 2 6\n",
    ("completion-variance", "times.txt"): "7 12 3 9 4\n",
    ("cvrp", "three.vrp"): "TYPE : CVRP\nDIMENSION : 3\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 30 4\n3 8 15\nDEMAND_SECTION\n1 0\n2 5\n3 6\n"
    "DEPOT_SECTION\n1\n-1\nEOF\n",
    ("flow-shop", "taillard.txt"): "4 3 1234 60 50\n5 9 8 10\n9 3 10 1\n9 4 5 8\n",
    ("max-cut", "gset.txt"): "5 4\n1 2 1\n2 3 -1\n1 4 1\n3 4 2\n",
    ("nurse-roster", "ward.txt"): "SECTION_HORIZON\n3\nSECTION_SHIFTS\nE,480,\nL,480,E\n"
    "SECTION_STAFF\nA,E=2|L=3,1440,480,2,1,1,1\nE,E=3|L=0,960,0,3,1,1,1\nSECTION_DAYS_OFF\nA,1\n"
    "SECTION_SHIFT_ON_REQUESTS\nE,0,E,2\nSECTION_COVER\n0,E,1,100,1\n1,L,1,100,1\n",
    ("qap", "three.dat"): "3\n\n0 5 2\n1 0 3\n2 3 4\n\n0 8 15\n8 0 13\n15 13 1\n",
    ("job-shop", "ta.txt"): "3 2\n0 5 1 9\n1 4 0 7\n0 3 1 6\n",
    ("job-shop", "mk.fjs"): "2 3 1.5\n2 2 1 5 3 6 1 2 4\n2 1 3 7 2 1 2 2 3\n",
    ("project", "j4.rcp"): "4 2\n5 3\n0 0 0 2 2 3\n4 3 1 1 4\n6 4 2 1 4\n0 0 0 0\n",
    ("ship-blocks", "strip.txt"): "4\n10 7\n5 4\n5 3\n4 2\n6 3\n",
    ("tsp", "four.tsp"): "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n7 12 9\n5 14\n6\nEOF\n",
    ("tsp", "globe.tsp"): "DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n"
    "1 50.30 7.15\n2 48.08 -11.35\n3 -2.52 13.24\n",
    ("weighted-tardiness", "wt.txt"): "26 24 79 46\n1 10 9 10\n50 30 120 90\n",
}
FEED = {
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nwork,1,1,1,1,1,0,0,20300101,20301231\n",
    "calendar_dates.txt": "service_id,date,exception_type\nwork,20300102,2\n",
    "routes.txt": "route_id,route_short_name,route_type\nr,7,3\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\nh,Hub,50.5,7.25\np,Park,50.55,7.3\n",
    "trips.txt": "route_id,service_id,trip_id,block_id\nr,work,out,b\nr,work,back,b\nr,work,f,\n",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nf,09:00:00,10:00:00,1800\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "out,06:30:00,06:30:00,h,1\nout,07:10:00,07:10:00,p,2\n"
    "back,24:20:00,24:20:00,p,1\nback,25:10:00,25:10:00,h,2\n"
    "f,09:00:00,09:00:00,h,1\nf,09:20:00,09:20:00,p,2\n",
}
PUBLIC_SETTINGS = {"sch.txt": {"h": 0.4}, "feed": {"date": "2030-01-03"}}


def dump(instance):
    """An instance as the JSON object that a user would write."""
    return instance.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)


def example(name):
    """The tables and settings of the example, cut down to be solved at once when interpreted."""
    whole = _RAILWAY if name == "train-plan" else dump(toolkit.load_instance(PROBLEMS[name]))
    if name == "bus-driver":
        whole |= {"pieces": _PIECES, "travel": [{"from": "hub", "to": "park", "minutes": 12}]}
    tables = {key: rows[:16] for key, rows in whole.items() if isinstance(rows, list)}
    settings = {key: value for key, value in whole.items() if key not in tables}
    return json.loads(json.dumps(tables)), settings | _SMALLER.get(name, {})


def is_matrix(rows):
    return bool(rows) and isinstance(rows[0], list)


def grid(rows):
    if is_matrix(rows):
        return rows
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return [columns, *([_cell(row.get(column)) for column in columns] for row in rows)]


def _cell(value):
    return "|".join(value) if isinstance(value, list) else value


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(grid(rows))
    return text.getvalue()


def write_json(path, tables, settings):
    path.write_text(json.dumps(tables | settings, indent=1, ensure_ascii=False), "utf-8")
    return path


def write_folder(path, tables, settings):
    path.mkdir(exist_ok=True)
    for name, rows in tables.items():
        (path / f"{name}.csv").write_text(as_csv(rows), "utf-8")
    lines = [f"{name} = {json.dumps(value)}\n" for name, value in settings.items()]
    (path / "settings.toml").write_text("".join(lines), "utf-8")
    return path


def write_workbook(path, tables, settings):
    book = openpyxl.Workbook()
    book.remove(book.active)
    sheets = {name: grid(rows) for name, rows in tables.items()}
    for name, rows in (sheets | {"settings": [("name", "value"), *settings.items()]}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
