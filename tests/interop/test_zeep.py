"""zeep, from nothing but the served WSDL. Every message is also validated against our schemas."""

import pytest
import requests
import zeep
from lxml import etree
from zeep.exceptions import Fault
from zeep.wsa import WsAddressingPlugin

from conftest import ROOT, WITSML

LEVEL_1 = "http://www.w3.org/2009/02/ws-tra/Dialect/XPath-Level-1"
FRAGMENT = "http://www.w3.org/2011/03/ws-fra"
WELL = (ROOT / "fixtures/well.xml").read_bytes()


def load_schemas():
    roots = {path: etree.parse(path).getroot() for path in (ROOT / "wsdl").glob("*.xsd")}
    namespaces = {root.get("targetNamespace"): path for path, root in roots.items()}
    imports = "".join(f'<import namespace="{ns}" schemaLocation="{path}"/>' for ns, path in namespaces.items())
    schema = etree.fromstring(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>')
    return set(namespaces), etree.XMLSchema(schema)


NAMESPACES, SCHEMA = load_schemas()


def validate(envelope):
    """Validates each header, body and fault detail that is in one of our namespaces, and counts them."""
    parts = envelope.xpath("*/* | */*[local-name()='Fault']/*[local-name()='Detail' or local-name()='detail']/*")
    ours = [part for part in parts if etree.QName(part).namespace in NAMESPACES]
    for part in ours:
        SCHEMA.assertValid(part)
    return len(ours)


class Validator(zeep.Plugin):
    def ingress(self, envelope, http_headers, operation):
        assert validate(envelope) > 0
        return envelope, http_headers

    def egress(self, envelope, http_headers, operation, binding_options):
        return self.ingress(envelope, http_headers, operation)


def element(xml):
    return etree.fromstring(xml.replace(">", f' xmlns="{WITSML}">', 1))


def text(document, name):
    return document.findtext(f".//{{{WITSML}}}{name}")


@pytest.fixture(params=["Soap11", "Soap12"])
def binding(request):
    return request.param


@pytest.fixture
def client(gateway):
    return zeep.Client(f"{gateway}/transfer?wsdl", plugins=[Validator()])


def at(client, binding, address):
    return client.create_service(f"{{urn:wellgate:transfer}}{binding}", address)


def test_whole_resources(client, binding):
    created = client.bind("Transfer", binding).Create(_value_1=[etree.fromstring(WELL)])
    well = at(client, binding, created.ResourceCreated.Address._value_1)
    document = well.Get()._value_1[0]
    assert text(document, "name") == "Tjeldsø B-7"

    document.find(f".//{{{WITSML}}}country").text = "Færøerne"
    well.Put(_value_1=[document])
    assert text(well.Get()._value_1[0], "country") == "Færøerne"
    well.Delete()
    with pytest.raises(Fault, match="There is no well"):
        well.Get()


def test_fragments(gateway, client, binding):
    well = at(client, binding, f"{gateway}/transfer/well/A-1")

    def get(expression):
        return well.Get(Dialect=LEVEL_1, Expression=expression).Fragment

    def change(operation, expression, **value):
        operation(Dialect=LEVEL_1, Fragment={"Expression": expression, "Value": value})

    change(well.Create, "well/block", _value_1=[element("<block>35/12</block>")])
    assert get("well/block")._value_1[0].text == "35/12"
    change(well.Put, "well/block/text()", TextNode="35/11")
    assert get("well/block/text()").TextNode == "35/11"
    change(well.Put, "well/waterDepth/@uom", AttributeNode={"name": "uom", "_value_1": "ft"})
    assert get("well/waterDepth/@uom").AttributeNode._value_1 == "ft"
    well.Delete(Dialect=LEVEL_1, Expression="well/block")
    assert get("well/block") is None


def test_faults(gateway, client, binding):
    well = at(client, binding, f"{gateway}/transfer/well/A-1")
    for call, detail in [
        (lambda: well.Get(Dialect="urn:other"), "Dialect"),
        (lambda: well.Get(Dialect=LEVEL_1, Expression="//name"), "InvalidExpressionSyntax"),
        (lambda: well.Get(Dialect=LEVEL_1, Expression="well/colour"), "InvalidExpressionValue"),
        (lambda: well.Delete(), "SideEffects"),
    ]:
        with pytest.raises(Fault) as caught:
            call()
        assert etree.QName(caught.value.detail[0]).localname == detail


def test_reference_parameters(client, binding):
    def parameter(name, value):
        return client.get_element(f"{{urn:wellgate:resource}}{name}")(value)

    headers = [parameter("Type", "wellbore"), parameter("UidWell", "A-2"), parameter("Uid", "T2")]
    reply = client.bind("Transfer", binding).Get(_soapheaders=headers)
    assert text(reply._value_1[0], "typeWellbore") == "sidetrack"


def test_the_addressing_plugin_does_no_harm(gateway):
    client = zeep.Client(f"{gateway}/transfer/well/A-1/wellbore/main/log/lwd?wsdl", plugins=[WsAddressingPlugin()])
    assert len(client.service.Get()._value_1[0].findall(f".//{{{WITSML}}}data")) > 10_000


def test_the_2011_recommendation(gateway, binding):
    client = zeep.Client(f"{gateway}/wsdl/transfer-2011.wsdl", plugins=[Validator()])
    created = client.bind("Transfer", binding).Create(Representation={"_value_1": etree.fromstring(WELL)})
    well = client.create_service(f"{{urn:wellgate:transfer:2011}}{binding}", created.ResourceCreated.Address._value_1)
    expression = {"_value_1": "well/field/text()"}
    well.Put(Dialect=FRAGMENT, Fragment={"Expression": expression, "Value": {"TextNode": "Ny"}})
    assert well.Get(Dialect=FRAGMENT, Expression=expression).Value.TextNode == "Ny"
    with pytest.raises(Fault, match="not XPath Level 1"):
        well.Get(Dialect=FRAGMENT, Expression={"_value_1": "//field"})
    well.Delete()


def test_the_2004_submission(gateway, binding):
    client = zeep.Client(f"{gateway}/wsdl/transfer-2004.wsdl")
    created = client.bind("Transfer", f"well{binding}").Create(_value_1=[etree.fromstring(WELL).find("{*}well")])
    well = client.create_service(f"{{urn:wellgate:transfer:2004}}well{binding}", created.Address._value_1)
    stored = well.Get()._value_1[0]
    stored.find("{*}country").text = "Ghana"
    well.Put(_value_1=[stored])
    assert text(well.Get()._value_1[0], "country") == "Ghana"
    well.Delete()
    with pytest.raises(Fault, match="There is no well"):
        well.Get()


@pytest.mark.parametrize("action", ["Create", "Shred"])
def test_messages_of_2004_validate(gateway, action):
    envelope = f"""
        <s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"
            xmlns:a="http://schemas.xmlsoap.org/ws/2004/08/addressing">
          <s:Header>
            <a:Action>http://schemas.xmlsoap.org/ws/2004/09/transfer/{action}</a:Action><a:To>urn:gateway</a:To>
          </s:Header>
          <s:Body/>
        </s:Envelope>"""
    assert validate(etree.fromstring(requests.post(f"{gateway}/transfer/well", data=envelope).content)) == 4


def test_the_store_interface_through_the_relay(gateway):
    store = zeep.Client(f"{gateway}/witsml/store?wsdl").service

    def call(function, content):
        return function("well", f'<wells xmlns="{WITSML}" version="1.3.1.1">{content}</wells>', "", "")

    assert store.WMLS_GetVersion() == "1.3.1.1"
    assert store.WMLS_GetBaseMsg(1) == "Function completed successfully"
    assert "<dataObject>log</dataObject>" in store.WMLS_GetCap("dataVersion=1.3.1.1").CapabilitiesOut
    uid = call(store.WMLS_AddToStore, "<well><name>Ærø</name></well>").SuppMsgOut
    assert call(store.WMLS_UpdateInStore, f'<well uid="{uid}"><field>F</field></well>').Result == 1
    found = etree.fromstring(call(store.WMLS_GetFromStore, f'<well uid="{uid}"><name/><field/></well>').XMLout)
    assert (text(found, "name"), text(found, "field")) == ("Ærø", "F")
    assert call(store.WMLS_DeleteFromStore, f'<well uid="{uid}"/>').Result == 1
    assert requests.get(f"{gateway}/repository/well/{uid}").status_code == 404
