"""pypsrp's WS-Management client, which speaks WS-Transfer 2004/09."""

from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytest
from pypsrp.exceptions import WSManFaultError
from pypsrp.wsman import SelectorSet, WSMan

from conftest import ROOT, WITSML


def test_the_four_operations(gateway):
    address = urlsplit(gateway)
    sign_in = {"auth": "basic", "username": "any", "password": "thing", "encryption": "never"}
    client = WSMan(address.hostname, port=address.port, path="transfer", ssl=False, **sign_in)
    uri = f"{WITSML}/well"

    created = client.create(uri, ElementTree.parse(ROOT / "fixtures/well.xml").getroot())
    selectors = SelectorSet()
    for selector in created.findall(".//{*}Selector"):
        selectors.add_option(selector.get("Name"), selector.text)

    document = client.get(uri, selector_set=selectors)[0]
    document.find(".//{*}country").text = "Denmark"
    client.put(uri, document, selector_set=selectors)
    assert client.get(uri, selector_set=selectors).findtext(".//{*}country") == "Denmark"
    client.delete(uri, selector_set=selectors)
    with pytest.raises(WSManFaultError, match="There is no well"):
        client.get(uri, selector_set=selectors)
