"""One small world, a library of books, as each kind of system would log it."""

import csv
import io
import json
import sqlite3
from datetime import datetime, timedelta
from random import Random
from typing import NamedTuple

BOOKS, READERS = ("b1", "b2", "b3"), ("ann", "bob")


class Moment(NamedTuple):
    time: str
    command: tuple[str, ...]  # that led to it
    books: dict[str, dict[str, object]]


def history(steps, seed=0, planted=None):
    """A book is lent unless it is worn, comes back worn, and is then mended. Step `planted` lends a worn one."""
    random, books = Random(seed), {book: {"holder": None, "worn": False, "loans": 2} for book in BOOKS}
    moments, command = [], ()
    for step in range(steps + 1):
        time = (datetime(2024, 1, 31, 23) + timedelta(minutes=7 * step)).isoformat()
        moments.append(Moment(time, command, {name: dict(book) for name, book in books.items()}))
        name = random.choice(BOOKS)
        if planted is not None and step + 1 >= planted and any(book["worn"] for book in books.values()):
            name, planted = next(name for name, book in books.items() if book["worn"]), None
            books[name].update(holder="ann", worn=False, loans=books[name]["loans"] + 1)
            command = ("lend", name, "ann")
        elif (book := books[name])["holder"]:
            command = ("return", name, book["holder"])
            book.update(holder=None, worn=True)
        elif book["worn"]:
            command = ("mend", name)
            book["worn"] = False
        else:
            command = ("lend", name, random.choice(READERS))
            book.update(holder=command[2], loans=book["loans"] + 1)
    return moments


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def cells_of(moment):
    return {
        (name, key): "none" if value is None else value
        for name, book in moment.books.items()
        for key, value in book.items()
    }


def table_rows(moments):
    header = ["time", *(".".join(key) for key in cells_of(moments[0])), "action"]
    return [header, *([it.time, *cells_of(it).values(), " ".join(it.command) or None] for it in moments)]


def reading_rows(moments):
    """Time, thing, attribute, value and action, for each value that changes."""
    last = {}
    for moment in moments:
        for key, value in cells_of(moment).items():
            if last.get(key) != value:
                yield [moment.time, *key, value, " ".join(moment.command)]
        last = cells_of(moment)


def snapshots(moments, as_map=False):
    for moment in moments:
        books = moment.books if as_map else [{"id": name, **book} for name, book in moment.books.items()]
        yield {"time": moment.time, "books": books} | ({"action": " ".join(moment.command)} if moment.command else {})


def workbook(**sheets):
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def parquet(records):
    import pyarrow
    import pyarrow.parquet

    content = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(records), content)
    return content.getvalue()


def flat_records(rows):
    header, *rest = rows
    return [dict(zip(header, row, strict=True)) for row in rest]


def ocel(moments):
    """Events and their objects are listed backwards, as neither order counts."""
    objects = [{"id": name, "type": "book" if name in BOOKS else "reader"} for name in READERS + BOOKS]
    events = [
        {
            "id": f"e{number}",
            "type": moment.command[0],
            "time": moment.time + "Z",
            "relationships": [{"objectId": name, "qualifier": "of"} for name in moment.command[:0:-1]],
        }
        for number, moment in enumerate(moments[:0:-1])
    ]
    return {"objectTypes": [], "eventTypes": [], "events": events, "objects": objects}


def ocel_database(log, path):
    database = sqlite3.connect(path)
    database.executescript(
        "pragma synchronous = off; create table event (ocel_id, ocel_type); create table object (ocel_id, ocel_type);"
        "create table event_object (ocel_event_id, ocel_object_id, ocel_qualifier);"
        "create table event_map_type (ocel_type, ocel_type_map);"
    )
    database.executemany("insert into object values (:id, :type)", log["objects"])
    for kind in sorted({event["type"] for event in log["events"]}):
        database.execute("insert into event_map_type values (?, ?)", (kind, kind.title()))
        database.execute(f"create table event_{kind.title()} (ocel_id, ocel_time)")
    for event in log["events"]:
        database.execute("insert into event values (:id, :type)", event)
        database.execute(f"insert into event_{event['type']} values (:id, :time)", event)
        links = [(event["id"], link["objectId"], link["qualifier"]) for link in event["relationships"]]
        database.executemany("insert into event_object values (?, ?, ?)", links)
    database.commit()
    database.close()
    content = path.read_bytes()
    path.unlink()
    return content


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def sensor_rows(moments):
    """Each command is a reading too, and the rows are grouped by sensor."""
    rows = [[time, f"{thing}.{key}", value] for time, thing, key, value, _ in reading_rows(moments)]
    rows += [[moment.time, "action", " ".join(moment.command)] for moment in moments[1:]]
    return sorted(rows, key=lambda row: row[1])


READING_HEADER = ["time", "thing", "attribute", "value", "action"]
STATE_FORMS = {
    "table": lambda moments: as_csv(table_rows(moments)),
    "readings": lambda moments: as_csv([READING_HEADER, *reading_rows(moments)]),
    "sensors": lambda moments: as_csv([["ts", "sensor", "value"], *sensor_rows(moments)]),
    "readings of unknown names": lambda moments: as_csv(
        [["Zeit", "Ding", "Merkmal", "Wert", "action"], *reading_rows(moments)]
    ),
    "readings as json": lambda moments: json_lines(flat_records([READING_HEADER, *reading_rows(moments)])),
    "snapshots": lambda moments: json_lines(snapshots(moments)),
    "an array of snapshots with maps": lambda moments: json.dumps(list(snapshots(moments, as_map=True)), indent=2),
    "flat snapshots": lambda moments: json_lines(flat_records(table_rows(moments))),
    "workbook": lambda moments: workbook(Log=[["Loans, spring"], [], *table_rows(moments)]),
    "parquet": lambda moments: parquet(flat_records(table_rows(moments))),
}
