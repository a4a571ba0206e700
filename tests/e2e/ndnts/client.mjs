// NDNts as an application. Each command prints one line of JSON.
//   client.mjs serve URI PREFIX SIZE   serves random bytes until its input ends
//   client.mjs fetch URI PREFIX
//   client.mjs datasets URI
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";

import { enableNfdPrefixReg, FaceStatus, list, RibEntry } from "@ndn/nfdmgmt";
import { TcpTransport, UdpTransport, UnixTransport } from "@ndn/node-transport";
import { AltUri } from "@ndn/packet";
import { BufferChunkSource, fetch, serve } from "@ndn/segmented-object";

// NDNts signs commands with this, which Debian 12's Node 18 lacks.
if (!Array.prototype.toSpliced) {
  Array.prototype.toSpliced = function (start, count, ...items) {
    return [...this.slice(0, start), ...items, ...this.slice(start).slice(count)];
  };
}

function connect({ protocol, hostname: host, port, pathname }, localPort) {
  if (protocol === "unix:") {
    return UnixTransport.createFace({}, pathname);
  }
  if (protocol === "tcp:") {
    return TcpTransport.createFace({}, host, Number(port));
  }
  const bind = { address: host, port: Number(localPort || 0) };
  return UdpTransport.createFace({}, { host, port: Number(port), bind, recvBufferSize: 4 << 20 });
}

function summary(bytes) {
  return { size: bytes.length, sha256: createHash("sha256").update(bytes).digest("hex") };
}

const commands = {
  async serve(face, prefix, size) {
    const bytes = randomBytes(Number(size));

    // A UDP face is not local, so the forwarder's configuration has its route.
    if (face.attributes.local) {
      enableNfdPrefixReg(face);
    }
    serve(prefix, new BufferChunkSource(bytes, { chunkSize: 8000 }));
    console.log(JSON.stringify(summary(bytes)));
    await once(process.stdin.resume(), "end");
  },

  async fetch(face, prefix) {
    console.log(JSON.stringify(summary(await fetch(prefix, { lifetimeAfterRto: 20000 }))));
  },

  async datasets() {
    const faces = (await list(FaceStatus)).map(({ faceId, uri, nOutData }) => (
      { id: faceId, uri, outData: Number(nOutData) }));
    const routes = (await list(RibEntry)).flatMap((entry) => entry.route.map(
      ({ faceId, origin }) => ({ prefix: AltUri.ofName(entry.name), face: faceId, origin })));

    console.log(JSON.stringify({ faces, routes }));
  },
};

const [command, uri, ...operands] = process.argv.slice(2);

connect(new URL(uri), process.env.LOCAL_PORT)
  .then((face) => commands[command](face, ...operands))
  .then(() => process.exit());
