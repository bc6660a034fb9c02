// Gets a well, renames its field, and puts back the object that it got.
import { argv } from "node:process";
import soap from "soap";

const [wsdl, endpoint, field] = argv.slice(2);
const client = await soap.createClientAsync(wsdl, { endpoint });
const port = client.Transfer.Soap11 ?? client.Transfer.wellSoap11;
const call = (operation, input) =>
  new Promise((resolve, reject) => port[operation](input, (error, output) => (error ? reject(error) : resolve(output))));

const got = await call("Get", {});
const document = got.Representation ?? got;
(document.wells ?? document).well.field = field;
await call("Put", got);
