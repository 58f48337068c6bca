"""The soak's clients: one for each front end, which gives its answers as Pages."""
import asyncio
import contextlib
import http.client
import io
import json
import types
import urllib.parse
import xml.etree.ElementTree as ET

from tests.bench.soak_answers import Page, require
from tools.demo.servers import HOST, PATIENCE

LG = "{urn:latticegate:sru}"


class Refused(Exception):
    """The gateway is overloaded, and says when to come back."""


class Client:
    def __init__(self, port):
        self.port = port

    async def get(self, path, **parameters):
        reader, writer = await asyncio.open_connection(HOST, self.port)
        with contextlib.closing(writer):
            writer.write(f"GET {path}?{urllib.parse.urlencode(parameters)} HTTP/1.1\r\n"
                         f"Host: {HOST}\r\nConnection: close\r\n\r\n".encode())
            async with asyncio.timeout(2 * PATIENCE):
                received = io.BytesIO(await reader.read())
        response = http.client.HTTPResponse(types.SimpleNamespace(makefile=lambda _: received))
        response.begin()
        body = response.read()
        if response.status in (429, 503) and response.getheader("Retry-After"):
            raise Refused
        require(response.status == 200, f"HTTP {response.status}: {body[:300]}")
        return body


class Json(Client):
    async def page(self, search, skipped):
        answer = json.loads(await self.get(
            "/api/search", query=search.query, databases=",".join(search.databases),
            start=skipped + 1, count=search.page_size))
        return Page([[(member["database"], member["id"]) for member in record["members"]]
                     for record in answer["records"]],
                    {database["id"]: database["state"] for database in answer["databases"]},
                    answer["next"] is not None, answer["cut_short"] is not None)


class Sru(Client):
    async def page(self, search, skipped):
        answer = ET.fromstring(await self.get(
            "/sru/" + ",".join(search.databases), operation="searchRetrieve", version="1.2",
            query=search.query, startRecord=skipped + 1, maximumRecords=search.page_size))
        return Page([[(member.get("database"), member.get("id")) for member in result]
                     for result in answer.iter(LG + "result")],
                    {each.get("id"): each.get("state") for each in answer.iter(LG + "database")},
                    answer.find("{*}nextRecordPosition") is not None,
                    answer.find(f".//{LG}shortPage") is not None)


class Pazpar2(Client):
    session = None

    async def command(self, command, **arguments):
        if self.session is None:
            self.session = ET.fromstring(await self.get("/search.pz2", command="init")).findtext(
                "session")
        return ET.fromstring(
            await self.get("/search.pz2", command=command, session=self.session, **arguments))

    async def page(self, search, skipped):
        if skipped == 0:
            await self.command("search", query=search.query,
                               filter="pz:id=" + "|".join(search.databases))
        shown = await self.command("show", start=skipped, num=search.page_size, block="preferred")
        targets = (await self.command("bytarget")).findall("target")
        hits = [[(place.get("id"), place.findtext("md-source-id"))
                 for place in hit.findall("location")] for hit in shown.findall("hit")]
        states = {target.findtext("id"): "ok" if target.findtext("state") == "Client_Idle"
                  else target.findtext("addinfo", "pending") for target in targets}
        return Page(hits, states, skipped + len(hits) < int(shown.findtext("merged")),
                    shown.findtext("activeclients") != "0")


FRONT_ENDS = (Json, Sru, Pazpar2)
