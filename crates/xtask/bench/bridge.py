"""The yardstick: what a team would write in place of the gateway. It reads a well, and a log as CSV."""

import csv
import io
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from xml.sax.saxutils import escape, quoteattr

import aiohttp
from fastapi import FastAPI, HTTPException, Request
from fastapi.responses import Response, StreamingResponse
from lxml import etree

WITSML = "http://www.witsml.org/schemas/131"
PARSER = etree.XMLParser(huge_tree=True, resolve_entities=False)


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    async with aiohttp.ClientSession() as app.state.session:
        yield


app = FastAPI(lifespan=lifespan)


async def get_from_store(request: Request, kind: str, query: str) -> etree._Element:
    document = f'<{kind}s xmlns="{WITSML}" version="1.3.1.1">{query}</{kind}s>'
    envelope = (
        '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>'
        f'<m:WMLS_GetFromStore xmlns:m="http://www.witsml.org/message/120"><WMLtypeIn>{kind}</WMLtypeIn>'
        f"<QueryIn>{escape(document)}</QueryIn><OptionsIn>returnElements=all</OptionsIn><CapabilitiesIn/>"
        "</m:WMLS_GetFromStore></s:Body></s:Envelope>"
    )
    headers = {"Content-Type": "text/xml", "Authorization": request.headers.get("authorization", "")}
    async with app.state.session.post(os.environ["UPSTREAM"], data=envelope, headers=headers) as response:
        reply = etree.fromstring(await response.read(), PARSER)
    if int(reply.findtext(".//Result") or reply.findtext(".//multiRef", "0")) < 1:
        raise HTTPException(502, reply.findtext(".//SuppMsgOut"))
    return etree.fromstring(reply.findtext(".//XMLout", "").encode(), PARSER)


@app.get("/repository/well/{uid}")
async def well(request: Request, uid: str) -> Response:
    wells = await get_from_store(request, "well", f"<well uid={quoteattr(uid)}/>")
    if len(wells) == 0:
        raise HTTPException(404)
    return Response(etree.tostring(wells), media_type="application/xml")


@app.get("/repository/well/{well}/wellbore/{wellbore}/log/{uid}/data")
async def log_data(request: Request, well: str, wellbore: str, uid: str) -> StreamingResponse:
    uids = f"uidWell={quoteattr(well)} uidWellbore={quoteattr(wellbore)} uid={quoteattr(uid)}"

    async def pages() -> AsyncIterator[str]:
        last = ""
        while True:
            logs = await get_from_store(request, "log", f"<log {uids}><startIndex>{last}</startIndex><logData/></log>")
            null = logs.findtext(f".//{{{WITSML}}}nullValue")
            rows = [(row.text or "").split(",") for row in logs.iter(f"{{{WITSML}}}data")][bool(last) :]
            if not rows:
                return
            page = io.StringIO()
            writer = csv.writer(page, lineterminator="\n")
            if not last:
                writer.writerow(mnemonic.text for mnemonic in logs.iter(f"{{{WITSML}}}mnemonic"))
            writer.writerows(["" if cell == null else cell for cell in row] for row in rows)
            last = rows[-1][0]
            yield page.getvalue()

    return StreamingResponse(pages(), media_type="text/csv")
