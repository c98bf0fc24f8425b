// What the package adds to the conformance set. Usage: node package.test.mjs MODULE
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";

const { load } = await import(process.argv[2]);
const bytes = readFileSync(new URL("../../../fixtures/conformance/recent.polhode", import.meta.url));
const earth = await load(bytes);
const NOON = "2024-03-01T12:00:00.250Z";

async function serve(context, answer) {
  const server = createServer(answer).listen(0, "127.0.0.1");
  context.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

test("a Date, its text and its TAI are one time", () => {
  assert.equal(earth.taiNs(new Date(NOON)), BigInt(Date.parse(NOON) + 37_000) * 1_000_000n);
  for (const t of [new Date(NOON), earth.taiNs(NOON)])
    assert.deepEqual(earth.matrix(t), earth.matrix(NOON, "itrs", "gcrs"));
});

test("many matrices are those of single calls", async () => {
  const times = BigInt64Array.from({ length: 700 }, (_, i) => earth.info.first + BigInt(i) * 5_000_000_000_000n);
  assert.deepEqual(
    [...(await load(bytes)).matrices(times)],
    [...times].flatMap((t) => earth.matrix(t)),
  );
  assert.equal(earth.matrices([]).length, 0);
});

test("info gives the dates and the span", () => {
  const { made, nextDue, first, last, lastObserved } = earth.info;
  assert.deepEqual([made, nextDue], [new Date(1_711_000_000_000), new Date(1_711_003_600_000)]);
  assert.deepEqual(
    [first, lastObserved, last].map((t) => earth.iso(t, "tai").slice(0, 10)),
    ["2024-02-15", "2024-03-16", "2024-03-31"],
  );
  assert.throws(() => earth.matrix(new Date("2030-01-01")), {
    code: "out_of_range",
    message: /^2030.*2024-02-15 to 2024-03-31/,
  });
});

test("what is no time, frame or vector is refused", () => {
  for (const t of [Date.parse(NOON), null, 2n ** 64n]) assert.throws(() => earth.matrix(t), { code: "bad_argument" });
  for (const t of [new Date(NaN), "", `${NOON}\0`, NOON + " ".repeat(200) + "TT"])
    assert.throws(() => earth.matrix(t), { code: "bad_time" });
  assert.throws(() => earth.matrix(new Date(8e15)), { code: "out_of_range" });
  assert.throws(() => earth.matrix(NOON, "eci"), /use one of itrf93, itrs/);
  assert.throws(() => earth.matrices(NOON), { code: "bad_argument" });
  assert.throws(() => earth.transform(NOON, { x: 1, y: 2, z: 3 }, [0, 0, 0]), { code: "bad_argument" });
});

test("a time past the leap second table warns once", async () => {
  const warnings = [];
  const own = await load(bytes, { onWarning: (text) => warnings.push(text) });
  await [own.matrix("2024-03-27"), own.eop("2024-03-28")];
  assert.match(warnings.join("|"), /^2024-03-27: [^|]*leap second[^|]*$/);
});

test("bytes come in any holder", async () => {
  const padded = Uint8Array.from([0, ...bytes, 0]);
  for (const source of [new Blob([bytes]), padded.slice(1, -1).buffer, new DataView(padded.buffer, 1, bytes.length)])
    assert.equal((await load(source)).id, earth.id);
});

test("bad options never turn a check off", async () => {
  for (const options of [
    { key: "x" },
    { keys: "" },
    { keys: [] },
    { keys: null },
    { keys: "ed25519:00" },
    { maxAgeS: NaN },
  ])
    await assert.rejects(load(bytes, options), { code: "bad_argument" });
  await assert.rejects(load(bytes, { maxAgeS: 86400 }), { code: "stale" });
  await assert.rejects(load("eop.polhode"), /pass its bytes/);
});

test("a URL names a tree or a file", async (context) => {
  const paths = ["/v1/message", "/v1.2/v1/message", "/latest", "/eop.polhode?token=1"];
  const url = await serve(context, (request, reply) => reply.end(paths.includes(request.url) ? bytes : "<html>"));
  const warnings = [];
  for (const end of ["", "/", "/v1.2", "/latest", "/eop.polhode?token=1"])
    assert.equal((await load(url + end, { onWarning: (text) => warnings.push(text) })).id, earth.id);
  assert.match(warnings[4], /eop.polhode has stopped advancing/);
  await assert.rejects(load(`${url}/other?token=1`), { code: "bad_message", message: /^http:[^?]*\/other: / });
});

test("a server that fails or stalls is an error", async (context) => {
  const failing = await serve(context, (_, reply) => reply.writeHead(503).end());
  await assert.rejects(load(failing), { code: "unavailable", message: /HTTP 503/ });
  const stalling = await serve(context, (_, reply) => reply.write(bytes.subarray(0, 99)));
  await assert.rejects(load(stalling, { timeoutS: 0.2 }), { code: "unavailable", message: /within 0.2 s/ });
  await assert.rejects(load(stalling, { signal: AbortSignal.abort() }), { name: "AbortError" });
});
