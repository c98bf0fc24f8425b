// Answers each line of JSON, a conformance case with its message's path. Usage: node driver.mjs MODULE
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";

import { answer } from "./answer.mjs";

const polhode = await import(process.argv[2]);
for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  console.log(await answer(polhode, readFileSync(request.path), request));
}
