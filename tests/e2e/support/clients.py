"""Clients that owe nothing to latticegate: Python's HTTP, zoomsh, yaz-client and Catmandu."""
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from dataclasses import dataclass

from tools.demo.servers import PATIENCE


def run(*command, status=0, input="", **options):
    done = subprocess.run([str(word) for word in command], input=input, capture_output=True,
                          encoding="utf-8", timeout=PATIENCE, **options)
    assert done.returncode == status, done.stdout[-2000:] + done.stderr
    return done


@dataclass
class Response:
    status: int
    media_type: str
    text: str
    headers: dict


def open_url(request):
    return urllib.request.urlopen(request, timeout=PATIENCE)


def http(url, headers=None, post=False, **parameters):
    form = urllib.parse.urlencode(parameters, doseq=True)
    request = (url, form.encode()) if post else (f"{url}?{form}" if form else url, None)
    try:
        response = open_url(urllib.request.Request(*request, headers or {}))
    except urllib.error.HTTPError as error:
        response = error
    with response:
        return Response(response.status, response.headers.get_content_type(),
                        response.read().decode(), response.headers)


def zoomsh(*commands):
    return run("zoomsh", *commands, "quit").stdout


def yaz_client(*commands):
    return run("yaz-client", input="\n".join([*commands, "quit", ""])).stdout


def catmandu_control_numbers(url, query):
    """The 001 of every record, as Catmandu's importer pages through them."""
    script = """
        my ($base, $query) = @ARGV;
        Catmandu::Importer::SRU->new(base => $base, query => $query, recordSchema => 'marcxml',
                                     parser => 'marcxml')->each(sub { print "$_[0]{_id}\\n" });
    """
    return run("perl", "-MCatmandu::Importer::SRU", "-e", script, url, query).stdout.split()
