"""Reads an XES event log as a stream, into a table with a row for each event. No entity is expanded."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.files.text import MAX_LINE, TextFile
from oaru_cli.traces.tables.cells import tidy
from oaru_cli.traces.tables.rows import LogTable, Row

_CASE, _ACTIVITY, _LIFECYCLE, _TIME = "case:concept:name", "concept:name", "lifecycle:transition", "time:timestamp"
_CHUNK = 2**16
_MOST_DEPTH = 100
_EVENTS_FOR_THE_HEADER = 1000
_OCEL = "this is an OCEL log in XML; export it as OCEL 2.0 in JSON or SQLite"
_OTHER_ROOTS = {
    "WorkflowLog": "this is an MXML log; export it as XES or CSV",
    "definitions": "this is a BPMN model, and no log; export the events as XES or CSV",
    "pnml": "this is a Petri net, and no log; export the events as XES or CSV",
    "Workbook": "this is a spreadsheet in XML; save it as .xlsx or CSV",
    "html": "this is a web page; save its table as CSV",
}
_CUT_OFF = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


class _Event(NamedTuple):
    line: int
    trace: int
    attributes: dict[str, str]  # its trace's too, under keys that begin with `case:`


def xes_table(file: TextFile) -> LogTable:
    events = _Parser(file).events()
    first = list(islice(events, _EVENTS_FOR_THE_HEADER))
    if not first:
        raise OaruError("the XES log holds no event", Place(file.name))
    keys = dict.fromkeys(key for event in first for key in event.attributes if key)
    header = list(dict.fromkeys([_CASE, *(key for key in (_ACTIVITY, _LIFECYCLE, _TIME) if key in keys), *keys]))
    return LogTable(Place(file.name, first[0].line), header, _rows(chain(first, events), header), is_event_log=True)


def _rows(events: Iterator[_Event], header: list[str]) -> Iterator[Row]:
    trace = 0
    for event in events:
        if trace and event.trace != trace:
            yield event.line, []  # two traces may have one name
        trace = event.trace
        yield event.line, [event.attributes.get(key, "") for key in header]


class _Parser:
    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._lines_before = file.line
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.EntityDeclHandler = self._refuse_entity
        self._open: list[str] = []
        self._traces = 0
        self._of_trace: dict[str, str] = {}
        self._unfinished: list[_Event] = []  # a trace's own attributes may follow its events
        self._finished: list[_Event] = []
        self._unparsed = 0

    def events(self) -> Iterator[_Event]:
        text = self._file.piece(_CHUNK).lstrip()
        while True:
            self._unparsed += len(text)
            if self._unparsed > MAX_LINE:
                raise self._error(f"an XML element is longer than the limit of {MAX_LINE >> 20} MB")
            try:
                self._parser.Parse(text, not text)
            except expat.ExpatError as error:
                raise self._not_xml(error) from None
            yield from self._finished
            self._finished = []
            if not text:
                return
            # Growing pieces keep the retries on one very long element few.
            text = self._file.block(max(_CHUNK, self._unparsed))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, opened, self._unparsed = tag.rpartition(":")[2], self._open, 0
        parent = opened[-1] if opened else None
        if parent == "event":
            self._unfinished[-1].attributes[tidy(attributes.get("key", ""))] = attributes.get("value", "").strip()
        elif tag == "event":
            if parent != "trace":
                raise self._error(_OCEL if parent == "events" else "expected this event to be inside a <trace>")
            self._unfinished.append(_Event(self._line, self._traces, {}))
        elif parent == "trace":
            self._of_trace["case:" + tidy(attributes.get("key", ""))] = attributes.get("value", "").strip()
        elif parent is None and tag != "log":
            other = f"this is XML whose root is <{excerpt(tag)}>, and no XES log; export the log as XES, CSV or JSON"
            raise self._error(_OTHER_ROOTS.get(tag, other))
        elif tag in ("object-types", "event-types"):
            raise self._error(_OCEL)
        elif tag == "trace":
            self._traces += 1
            self._of_trace = {_CASE: str(self._traces)}
        if len(opened) >= _MOST_DEPTH:
            raise self._error(f"the XML nests deeper than the limit of {_MOST_DEPTH} levels")
        opened.append(tag)

    def _end(self, _tag: str) -> None:
        if self._open.pop() == "trace" and len(self._open) == 1:
            for event in self._unfinished:
                event.attributes.update(self._of_trace)
            self._finished += self._unfinished
            self._unfinished = []

    def _refuse_entity(self, name: str, *_: object) -> NoReturn:
        raise self._error(f"the XML declares the entity '{excerpt(name)}', and none is expanded; write its text out")

    @property
    def _line(self) -> int:
        return self._lines_before + self._parser.CurrentLineNumber

    def _error(self, message: str) -> OaruError:
        return OaruError(message, Place(self._file.name, self._line))

    def _not_xml(self, error: expat.ExpatError) -> OaruError:
        if error.code in _CUT_OFF:
            inside = f" inside <{excerpt(self._open[-1])}>" if self._open else ""
            return self._error(f"the XML is cut off{inside}; export the log again")
        return self._error(f"this is not valid XML: {expat.ErrorString(error.code)}, at column {error.offset + 1}")
