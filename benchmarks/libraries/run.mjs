// Runs JavaScript programs in one process, and prints what each throws. See __main__.py.
// Every request is turned to the server on loopback, and any other connection is refused.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import net from "node:net";

const port = Number(process.argv[2]);
let running = 0;

const connect = net.Socket.prototype.connect;
net.Socket.prototype.connect = function (...given) {
  const [to] = given.flat();
  if (to.host !== "127.0.0.1" || Number(to.port) !== port) {
    throw new Error(`${to.host} is not the observing server`);
  }
  return connect.apply(this, given);
};
const send = globalThis.fetch;
globalThis.fetch = async (...given) => {
  const request = new Request(...given);
  const { method, headers } = request;
  const body = await request.text();
  return send(`http://127.0.0.1:${port}/${running}/${request.url}`, { method, headers, body });
};
console.log = console.info = console.error;

const raised = {};
for (const [number, program] of JSON.parse(readFileSync(0, "utf8"))) {
  running = number;
  const file = new URL(`program-${number}.mjs`, import.meta.url);
  writeFileSync(file, program);
  await import(file).catch((error) => (raised[number] = `${error.name}: ${error.message}`));
  rmSync(file);
}
process.stdout.write(JSON.stringify(raised), () => process.exit());
