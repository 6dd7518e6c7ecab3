"""Stand-ins for Eurostat and UN Comtrade on loopback, written from their documentation and from recorded replies."""

import gzip
import json
import re
import threading
from collections import deque
from contextlib import contextmanager
from fnmatch import fnmatchcase
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from math import prod
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

API = "/comext/dissemination"
SDMX_HEADER = "DATAFLOW,LAST UPDATE,freq,reporter,partner,product,flow,indicators,TIME_PERIOD,OBS_VALUE\n"


class Trade(NamedTuple):
    product: str
    partner: str
    reporter: str
    month: str
    kilos: float | None
    value: float | None
    flow: str = "import"


class Reply(NamedTuple):
    status: int
    body: bytes
    headers: dict | None = None
    sent: int | None = None  # bytes, after which the line goes dead


class Request(NamedTuple):
    path: str
    query: dict
    headers: dict


def fault(status, code, words):
    body = f"<faultcode>{code}</faultcode><faultstring>{words}</faultstring>"
    return Reply(status, f'<S:Fault xmlns:S="http://schemas.xmlsoap.org/soap/envelope/">{body}</S:Fault>'.encode())


class Service:
    """`mishaps` holds a reply, or a function of the right reply, for each of the next requests for figures."""

    def __init__(self, trade=()):
        self.trade, self.requests, self.mishaps, self.url = list(trade), [], deque(), None

    def spoiled(self, reply):
        mishap = self.mishaps.popleft() if self.mishaps else None
        return mishap(reply) if callable(mishap) else mishap or reply

    @contextmanager
    def serving(self, tls=None):
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                address = urlsplit(self.path)
                request = Request(unquote(address.path), dict(parse_qsl(address.query)), dict(self.headers))
                service.requests.append(request)
                reply = service.answer(request)
                self.send_response(reply.status)
                for name, value in ({"Content-Length": len(reply.body)} | (reply.headers or {})).items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(reply.body[: reply.sent])

            def log_message(self, *_):
                pass

        with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
            server.handle_error = lambda *_: None  # a client that has given up
            if tls:
                server.socket = tls.wrap_socket(server.socket, server_side=True)
            self.url = f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}"
            threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
            try:
                yield self
            finally:
                server.shutdown()


class Eurostat(Service):
    immediate_cells, most_cells = 500_000, 5_000_000

    def __init__(self, trade=(), names=None):
        super().__init__(trade)
        self.names, self.files, self.queue = dict(names or {}), {}, {}
        self.states = deque()  # what the queue says before AVAILABLE
        self.broken = {}  # replies by a part of the path
        self.not_in_dataset = set()

    @property
    def data_requests(self):
        return [request for request in self.requests if "/sdmx/2.1/data/" in request.path]

    def answer(self, request):
        path, name = request.path, request.path.rpartition("/")[2]
        for part, reply in self.broken.items():
            if part in path:
                return reply
        if path.startswith(f"{API}/sdmx/2.1/data/DS-045409/"):
            return self.spoiled(self._data(name, request.query))
        if path == f"{API}/sdmx/2.1/codelist/ESTAT/CXT_NC":
            return _packed("".join(f"{code}\t{text}\r\n" for code, text in self.names.items()), request.query)
        if path == f"{API}/sdmx/2.1/contentconstraint/ESTAT/DS-045409":
            values = "".join(f"<c:Value>{code}</c:Value>" for code in self.names)
            return Reply(200, f'<s:CubeRegion><c:KeyValue id="product">{values}</c:KeyValue></s:CubeRegion>'.encode())
        if path.startswith(f"{API}/1.0/async/status/"):
            state = self.states.popleft() if self.states else "AVAILABLE"
            status = f"<ns1:status>\n <ns1:key>{name}</ns1:key>\n <ns1:status>{state}</ns1:status></ns1:status>"
            return Reply(200, f"<env:Envelope><env:Body>{status}</env:Body></env:Envelope>".encode())
        if path.startswith(f"{API}/1.0/async/data/"):
            return self.spoiled(self.queue[name])
        if path == "/dissemination/files" and "file" in request.query:
            return self.spoiled(Reply(200, self.files[request.query["file"].rpartition("/")[2]]))
        if path == "/dissemination/files":
            lines = [f"{name},7z,{len(content)},{hash(content)}\n" for name, content in self.files.items()]
            return Reply(200, "".join(["NAME,TYPE,SIZE,DATE\n", *lines]).encode())
        return fault(404, 100, "ERR_NOT_FOUND_4: the dataset is not available for dissemination.")

    def _data(self, key, query):
        _, reporters, partners, products, flows, indicators = (set(filter(None, s.split("+"))) for s in key.split("."))
        if refused := sorted(products & self.not_in_dataset):
            words = f"The following values for dimension are not allowed: PRODUCT={','.join(refused)}."
            return fault(400, 150, f"INVALID_QUERY_DIMENSION_VALUE: {words}")
        first, last = query["startPeriod"], query["endPeriod"]
        months = 12 * (int(last[:4]) - int(first[:4])) + int(last[5:]) - int(first[5:]) + 1
        sizes = (len(reporters) or 33, len(partners) or 282, len(products) or 40321, len(flows), len(indicators))
        if (cells := months * prod(sizes)) > self.most_cells:
            return fault(413, 413, f"EXTRACTION_TOO_BIG: estimated {cells} rows, max authorised is {self.most_cells}")
        lines = [
            f"ESTAT:DS-045409(1.0),01/01/24 11:00:00,M,{row.reporter},{row.partner},{row.product},{flow},{name},"
            f"{row.month},{figure / scale}\n"
            for row in self.trade
            if first <= row.month <= last and row.product in products and row.reporter in reporters
            if (not partners or row.partner in partners) and (flow := "12"[row.flow == "export"]) in flows
            for name, figure, scale in (("QUANTITY_IN_100KG", row.kilos, 100), ("VALUE_IN_EUROS", row.value, 1))
            if name in indicators and figure is not None
        ]
        nothing = fault(404, 100, "NO_RESULTS: The query that has been sent did not return any results.")
        reply = _packed(SDMX_HEADER + "".join(lines), query) if lines else nothing
        if cells < self.immediate_cells:
            return reply
        self.queue[ticket := f"made-up-{len(self.queue)}"] = reply
        queued = f"<queued><id>{ticket}</id><status>SUBMITTED</status></queued>"
        return Reply(200, f"<env:Envelope><env:Body>{queued}</env:Body></env:Envelope>".encode())


def _packed(text, query):
    return Reply(200, gzip.compress(text.encode(), 1) if query.get("compressed") == "true" else text.encode())


class Comtrade(Service):
    key, most_rows = "made-up-key-0123", 100_000
    PLACES = {"DE": (276, "DEU"), "FR": (251, "FRA"), "US": (842, "USA"), "CN": (156, "CHN"), "WORLD": (0, "W00")}  # noqa: RUF012

    def answer(self, request):
        if request.headers.get("Ocp-Apim-Subscription-Key") != self.key:
            return _json(401, statusCode=401, message="Access denied due to invalid subscription key.")
        if request.path != "/data/v1/get/C/M/HS":
            return _json(404, statusCode=404, message="Resource not found")
        asked = {name: codes.split(",") for name, codes in request.query.items()}
        if len(asked["period"]) > 12:
            return _json(400, error="Maximum number of periods is 12", details=None)
        rows = [
            row for row in map(self._row, self.trade) if any(fnmatchcase(row["cmdCode"], c) for c in asked["cmdCode"])
        ]
        for name in asked.keys() & {"period", "flowCode", "reporterCode", "partnerCode"}:
            rows = [row for row in rows if str(row[name]) in asked[name]]
        if "countOnly" in asked:
            return _json(200, count=len(rows), data={"cmdCode": None, "primaryValue": 0.0}, error="")
        rows = rows[: self.most_rows]
        return self.spoiled(_json(200, count=len(rows), data=rows, error=""))

    def _row(self, trade):
        row = {"period": re.sub("-", "", trade.month), "flowCode": "MX"[trade.flow == "export"]}
        for role in ("reporter", "partner"):
            number, letters = self.PLACES[getattr(trade, role)]
            row |= {f"{role}Code": number, f"{role}ISO": letters, f"{role}Desc": getattr(trade, role)}
        row |= {"cmdCode": trade.product, "cmdDesc": f"Made-up goods; kind {trade.product}", "netWgt": trade.kilos}
        return row | {"primaryValue": trade.value, "partner2Code": 0, "customsCode": "C00", "motCode": 0}


def _json(status, **body):
    return Reply(status, json.dumps(body).encode())
