"""The mapper's calls, as a script makes them."""
import json
import urllib.error
import urllib.request
from dataclasses import dataclass

from support.clients import open_url

TOKEN = "a-token-for-the-tests"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def post(url, body, headers):
    """Gives the status, the headers and the JSON."""
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"Content-Type": "application/json"} | headers)
    try:
        response = open_url(request)
    except urllib.error.HTTPError as error:
        response = error
    with response:
        return response.status, response.headers, json.loads(response.read() or "null")


@dataclass
class Admin:
    url: str

    def call(self, name, body=None, status=200, **keys):
        got, _, answer = post(f"{self.url}/admin/api/{name}", body or keys, BEARER)
        assert got == status, answer
        return answer if status == 200 else answer["error"]["message"]

    def draft(self, database, **start):
        return self.call("open", database=database, **start)["draft"]


def titles(server, database, query):
    answer = server.api("search", query=query, databases=database)
    return {record["title"] for record in answer["records"]}


def mappings(**attributes):
    """From each attribute, with "_" for "-", to its source."""
    return [{"source": source, "attribute": attribute.replace("_", "-")}
            for attribute, source in attributes.items()]


def sources(node):
    """Every source in a tree, with its sample values."""
    found = {node["source"]: node["samples"]} if node["source"] else {}
    for child in node["children"]:
        found |= sources(child)
    return found
