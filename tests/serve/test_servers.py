import http.client
import json
import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest
from support import running

from wfst_p2t.serve import listening
from wfst_p2t.serve.api import Service
from wfst_p2t.serve.skk import SkkServer
from wfst_p2t.serve.web import WebServer

ODD = "<script>a/b;\"'\\</script>"


@pytest.fixture(scope="module")
def model(tiny):
    model = tiny.using()
    model.add_word("たぐ", ODD)
    return model


@pytest.fixture(scope="module")
def web(model, zh):
    with running(
        WebServer(Service({"tiny": lambda: model, "zh": lambda: zh}), "127.0.0.1", 0)
    ) as port:
        yield port


@pytest.fixture(scope="module")
def skk(model):
    with running(SkkServer(model, "127.0.0.1", 0)) as port:
        yield port


def fetch(port, route, body=None, headers=None, **query):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request(
        "GET" if body is None else "POST", f"{route}?{urlencode(query)}", body, headers or {}
    )
    reply = connection.getresponse()
    data = reply.read()
    connection.close()
    return reply.status, json.loads(data) if "json" in reply.getheader("Content-Type") else data


def exchange(port, data):
    with socket.create_connection(("127.0.0.1", port), timeout=30) as client, suppress(OSError):
        client.sendall(data)
        client.shutdown(socket.SHUT_WR)
        return b"".join(iter(lambda: client.recv(1 << 16), b""))
    return b""


def test_the_api(web):
    assert (
        fetch(web, "/api/convert", text="きしゃ", context="蒸気", n=2)[1]["candidates"][0]["text"]
        == "汽車"
    )
    body = json.dumps({"text": "nihao", "model": "zh", "rescorers": ["extended"]})
    assert list(fetch(web, "/api/explain", body)[1]["candidates"][0]["steps"][0]["rescorers"]) == [
        "extended"
    ]
    body = json.dumps({"text": "あめです", "choices": [[0, 2, "飴"]]})
    assert fetch(web, "/api/segments", body)[1]["segments"][0]["candidates"][0]["text"] == "飴"
    assert fetch(web, "/api/models", model="zh")[1] == {
        "models": ["tiny", "zh"],
        "rescorers": {"merged": True, "extended": False},
    }


def test_googles_route(web):
    def phrases(text):
        return [
            (reading, words[0])
            for reading, words in fetch(web, "/transliterate", langpair="ja-Hira|ja", text=text)[1]
        ]

    assert phrases("きょうはあめです") == [("きょうは", "今日は"), ("あめです", "雨です")]
    assert phrases("きょう,はあめです,") == [("きょう", "今日"), ("はあめです", "は雨です")]
    assert "今日".encode() in exchange(
        web, "GET /transliterate?text=きょうはだ HTTP/1.0\r\nHost: localhost\r\n\r\n".encode()
    )


def test_text_stays_text_in_svg_and_skk(web, skk):
    drawing = ElementTree.fromstring(fetch(web, "/api/stage", text="たぐ", stage="best")[1])
    assert ODD in [each.text for each in drawing.iter("{http://www.w3.org/2000/svg}text")]
    assert (
        exchange(skk, "1たぐ ".encode("euc-jp")).split(b"/")[1]
        == b'(concat "<script>a\\057b\\073\\042\'\\134<\\057script>")'
    )


def test_what_is_refused(web, tiny_path):
    assert fetch(web, "/", headers={"Host": "elsewhere.example"})[0] == 403
    assert fetch(web, "/../page/index.html")[0] == fetch(web, "/api/nope")[0] == 404
    assert fetch(web, "/api/convert", "", {"Content-Length": "999999999"})[0] == 413
    for query in (
        {"model": tiny_path},
        {"n": 0},
        {"text": "a" * 3000},
        {"rescorers": "nope"},
        {"text": b"\xff"},
    ):
        assert fetch(web, "/api/convert", **query)[0] == 400
    for body in ("{", "[]", '{"text": 1}', "[" * 100_000, b"\xff"):
        assert fetch(web, "/api/convert", body)[0] == 400


def test_the_skk_protocol(skk):
    replies = (
        exchange(skk, "1きしゃ 1かk \n1zzz 4しんぶ 230".encode("euc-jp"))
        .decode("euc-jp")
        .split("\n")
    )
    assert replies[0].startswith("1/") and "/記者/" in replies[0] and replies[1].startswith("1/書/")
    assert replies[2:] == ["4zzz ", "1/しんぶん/", "0.1 wfst_p2t:127.0.0.1: "]


def test_many_clients_beside_stalled_malformed_and_oversized_ones(web, skk, monkeypatch):
    monkeypatch.setattr(listening, "REQUEST_SECONDS", 3)

    def client(_):
        return fetch(web, "/api/convert", text="ほん")[1]["candidates"][0]["text"], exchange(
            skk, "1ほん ".encode("euc-jp")
        )[:5]

    with ExitStack() as stack:
        stalled = [
            stack.enter_context(socket.create_connection(("127.0.0.1", port), timeout=30))
            for port in (web, skk) * 10
        ]
        for each in stalled:
            each.sendall(b"1GET")
        for port in (web, skk):
            for junk in (
                b"\xff\x00\r\n\r\n",
                b"1" + b"a" * 200_000,
                b"1\xff\xfe ",
                b"GET / HTTP/9\r\n\r\n",
            ):
                exchange(port, junk)
        with ThreadPoolExecutor(20) as pool:
            assert set(pool.map(client, range(40))) == {("本", "1/本/".encode("euc-jp"))}
        assert stalled[0].recv(1) == b""  # the server gave up on it


@pytest.mark.skipif(not shutil.which("skk"), reason="needs libskk-utils")
def test_a_real_skk_client(tiny_path):
    command = [
        sys.executable,
        "-m",
        "wfst_p2t",
        "serve",
        "-m",
        tiny_path,
        "--port",
        "0",
        "--skk-port",
        "0",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = server.stderr.readline().split("port ")[1].split(",")[0]
            client = ["skk", "--skkserv", f"127.0.0.1:{port}"]
            out = subprocess.check_output(
                client,
                input=b"K i n n n i k u SPC\n",
                env=os.environ | {"LC_ALL": "C.UTF-8"},
                timeout=60,
            )
        finally:
            server.terminate()
    assert json.loads(out)["preedit"] == "▼筋肉"


def test_skk_offers_nothing_from_jis_x_0212(tiny):
    model = tiny.using()
    for word in ("鷗外", "鴎外"):
        model.add_word("おうがい", word)
    with SkkServer(model, "127.0.0.1", 0) as server:
        reply = server.answer(b"1", "おうがい".encode("euc-jp"))
    assert b"\x8f" not in reply and reply.decode("euc_jis_2004").startswith("1/鴎外/")


def test_jsonp_is_refused_by_name(web):
    reply = fetch(web, "/transliterate", text="あめ", jsonp="show")
    assert reply[0] == 400 and "jsonp is not offered" in str(reply)


def test_a_route_that_writes_takes_only_json_from_its_own_origin(tiny, web, tmp_path):
    model, as_json = tiny.using(history=tmp_path / "h.db"), {"Content-Type": "application/json"}
    body = json.dumps({"reading": "あめ", "text": "宙"})
    assert fetch(web, "/api/learn", body, as_json)[0] == 403
    with running(WebServer(Service({"tiny": lambda: model}), "127.0.0.1", 0)) as port:
        for route in ("/api/learn", "/api/forget"):
            assert fetch(port, route, reading="あめ", text="宙")[0] == 405
            assert fetch(port, route, body, {"Content-Type": "text/plain"})[0] == 415
            assert fetch(port, route, "reading=a&text=b", as_json)[0] == 400
            for header in (
                {"Origin": "http://127.0.0.1:1"},
                {"Origin": "null"},
                {"Sec-Fetch-Site": "same-site"},
            ):
                assert fetch(port, route, body, as_json | header)[0] == 403
        assert model.convert("あめ") == "雨"
        own = as_json | {"Origin": f"http://127.0.0.1:{port}"}
        assert fetch(port, "/api/learn", body, own)[0] == 200 and model.convert("あめ") == "宙"
        assert "宙" in str(fetch(port, "/api/complete", text="あ"))
        assert fetch(port, "/api/forget", body, as_json)[0] == 200 and model.convert("あめ") == "雨"
