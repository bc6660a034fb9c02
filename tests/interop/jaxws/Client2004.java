import generated.Transfer;
import generated.WellResource;
import generated.Wells;
import java.io.File;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.ws.BindingProvider;
import javax.xml.ws.soap.SOAPFaultException;
import org.w3c.dom.Document;
import org.w3c.dom.Element;
import org.w3c.dom.Node;

/** Takes a well through its life by WS-Transfer 2004/09, and prints its country at each stage. */
public final class Client2004 {
  public static void main(String[] arguments) throws Exception {
    DocumentBuilderFactory parsers = DocumentBuilderFactory.newInstance();
    parsers.setNamespaceAware(true);
    Transfer service = new Transfer();
    for (WellResource port : List.of(service.getWellSoap11(), service.getWellSoap12())) {
      Document file = parsers.newDocumentBuilder().parse(new File(arguments[0]));
      exercise(port, (Element) file.getElementsByTagNameNS("*", "well").item(0));
    }
  }

  private static void exercise(WellResource port, Element well) {
    Wells sent = new Wells();
    sent.getAny().add(well);
    String address = port.create(sent).getAddress().getValue();
    ((BindingProvider) port).getRequestContext().put(BindingProvider.ENDPOINT_ADDRESS_PROPERTY, address);

    Wells stored = port.get();
    System.out.println(countryIn(stored).getTextContent());
    countryIn(stored).setTextContent("Denmark");
    port.put(stored);
    System.out.println(countryIn(port.get()).getTextContent());

    port.delete();
    try {
      port.get();
    } catch (SOAPFaultException fault) {
      System.out.println(fault.getMessage().contains("There is no well") ? "gone" : fault);
    }
  }

  private static Node countryIn(Wells wells) {
    return wells.getAny().get(0).getElementsByTagNameNS("*", "country").item(0);
  }
}
