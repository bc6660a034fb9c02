import generated.Change;
import generated.Create;
import generated.Delete;
import generated.Get;
import generated.Nodes;
import generated.Put;
import generated.Resource;
import generated.Transfer;
import java.io.File;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.ws.BindingProvider;
import javax.xml.ws.soap.SOAPFaultException;
import javax.xml.ws.wsaddressing.W3CEndpointReference;
import org.w3c.dom.Element;
import org.w3c.dom.Node;

/** Takes a well through its life over each binding, and prints its country at each stage. */
public final class Client {
  private static final String LEVEL_1 = "http://www.w3.org/2009/02/ws-tra/Dialect/XPath-Level-1";
  private static final String COUNTRY = "well/country/text()";

  public static void main(String[] arguments) throws Exception {
    DocumentBuilderFactory parsers = DocumentBuilderFactory.newInstance();
    parsers.setNamespaceAware(true);
    Transfer service = new Transfer();
    for (Resource port : List.of(service.getSoap11(), service.getSoap12())) {
      exercise(port, parsers.newDocumentBuilder().parse(new File(arguments[0])).getDocumentElement());
    }
  }

  private static void exercise(Resource port, Element well) {
    Create create = new Create();
    create.getAny().add(well);
    String address = addressOf(port.create(create).getResourceCreated());
    ((BindingProvider) port).getRequestContext().put(BindingProvider.ENDPOINT_ADDRESS_PROPERTY, address);

    Element stored = (Element) port.get(new Get()).getAny().get(0);
    Node country = stored.getElementsByTagNameNS("*", "country").item(0);
    System.out.println(country.getTextContent());
    country.setTextContent("Denmark");
    Put whole = new Put();
    whole.getAny().add(stored);
    port.put(whole);
    printCountry(port);

    Nodes value = new Nodes();
    value.setTextNode("Ghana");
    Change change = new Change();
    change.setExpression(COUNTRY);
    change.setValue(value);
    Put fragment = new Put();
    fragment.setDialect(LEVEL_1);
    fragment.setFragment(change);
    port.put(fragment);
    printCountry(port);

    port.delete(new Delete());
    try {
      printCountry(port);
    } catch (SOAPFaultException fault) {
      System.out.println(fault.getMessage().contains("There is no well") ? "gone" : fault);
    }
  }

  private static void printCountry(Resource port) {
    Get get = new Get();
    get.setDialect(LEVEL_1);
    get.setExpression(COUNTRY);
    System.out.println(port.get(get).getFragment().getTextNode());
  }

  private static String addressOf(W3CEndpointReference reference) {
    return reference.toString().replaceFirst("(?s).*?Address[^>]*>([^<]*)<.*", "$1");
  }
}
