// The server sends the library's values for each of the next seconds, and this shows each in its turn.
import { byId, duration, element, getJson, reasonOf, say } from "./page.js";

const REFRESH_S = 45;
const RETRY_S = 5;
const STATUS_REFRESH_MS = 15_000;
const SIDEREAL_PER_SOLAR = 1.0027379;
const SHOWN = {
  ut1_utc_s: { unit: "s", factor: 1, decimals: 7 },
  lod_s: { unit: "ms", factor: 1000, decimals: 4 },
  x_arcsec: { unit: "arcsec", factor: 1, decimals: 6 },
  y_arcsec: { unit: "arcsec", factor: 1, decimals: 6 },
};
const chosenTime = new URLSearchParams(location.search).get("time");

/** @type {(Seconds & { startS: number }) | null} */
let batch = null;
let paused = false;
let asking = false;
let askAfterS = 0;

// The wall clock, since the page's own stands still while a device sleeps.
const clockS = () => Date.now() / 1000;

/** @param {string} time */
async function refresh(time) {
  asking = true;
  const askedS = clockS();
  try {
    const answer = await getJson(`private/now?${new URLSearchParams({ time })}`);
    const answeredS = (askedS + clockS()) / 2;
    batch = { ...answer, startS: answeredS - answer.past_s };
    say("problem", "");
  } catch (error) {
    say("problem", reasonOf(error));
    askAfterS = clockS() + RETRY_S;
  }
  asking = false;
}

/** @param {number} angleRad */
function clockFace(angleRad) {
  const tenthsOfMs = Math.round((angleRad / (2 * Math.PI)) * 86400e4) % 86400e4;
  const seconds = new Date(Math.floor(tenthsOfMs / 1e4) * 1000).toISOString().slice(11, 19);
  return `${seconds}.${String(tenthsOfMs % 1e4).padStart(4, "0")}`;
}

/** @type {(seconds: Seconds, second: number) => void} */
function show(seconds, second) {
  const [time, status] = [seconds.columns.time[second], seconds.columns.status[second]];
  /** @param {string} name */
  const at = (name) => seconds.columns[name][second];
  /** @type {(value: number, style: typeof SHOWN.lod_s) => string} */
  const amount = (value, { unit, factor, decimals }) => `${(value * factor).toFixed(decimals)} ${unit}`;
  /** @type {(sigma: number | null, style: typeof SHOWN.lod_s) => string} */
  const error = (sigma, style) => (sigma === null ? "error unknown" : `± ${amount(sigma, style)}`);
  for (const [name, style] of Object.entries(SHOWN)) {
    say(name, amount(at(name), style));
    say(`sigma_${name}`, error(at(`sigma_${name}`), style));
  }
  say("sidereal", clockFace(at("sidereal_rad")));
  say("sigma_sidereal", error(at("sigma_ut1_utc_s"), { unit: "s", factor: SIDEREAL_PER_SOLAR, decimals: 5 }));
  say("tai_utc_s", `${Number(at("tai_utc_s").toFixed(7))} s`);
  say("time", time.slice(0, 19).replace("T", " "));
  say("status", status);
  byId("status").className = `badge ${status}`;
  say("leap", leapText(seconds, time.slice(0, 10)));
}

/** @type {(seconds: Seconds, today: string) => string} */
function leapText({ next_leap: leap, leaps_expire: expires }, today) {
  if (leap && today <= leap.last_day) {
    return `A leap second at the end of ${leap.last_day} will make it ${leap.tai_utc_s} s.`;
  }
  if (leap) return `There was a leap second at the end of ${leap.last_day}.`;
  if (!expires) return "No leap second is announced, and the table never expires.";
  if (today >= expires) return `The leap second table expired on ${expires}.`;
  return `No leap second is announced. The table holds until ${expires}.`;
}

// Apart from the values, since a message that no longer covers today has none, and this says why.
async function showData() {
  setTimeout(showData, STATUS_REFRESH_MS);
  /** @type {Status | null} */
  const status = await getJson("v1/status").catch(() => null);
  byId("data").hidden = !status?.message;
  say("unwell", status?.message && status.problems.join(" "));
  if (!status?.message) return;
  const { age_s: ageS, observation_age_s: observedS } = status.message;
  say("age", duration(ageS));
  say("observation-age", duration(observedS ?? 0));
  byId("observed").hidden = observedS === null;
  const written = status.files.filter((file) => file.message_id);
  const entries = written.flatMap(({ name, description }) => [
    element("dt", {}, element("a", { href: `./${name}`, download: name }, name)),
    element("dd", {}, description),
  ]);
  // Unchanged links stay, and keep the keyboard's focus.
  if (entries.length !== byId("files").children.length) byId("files").replaceChildren(...entries);
}

function tick() {
  const second = batch ? Math.floor(clockS() - batch.startS) : -1;
  const current = batch?.columns.time[second] ? batch : null;
  if (!asking && clockS() >= askAfterS && (!current || second >= REFRESH_S)) {
    refresh(chosenTime && current ? current.columns.time[second] : (chosenTime ?? ""));
  }
  if (paused) return;
  byId("values").hidden = !current; // old values must not pass for the present ones
  if (current) show(current, second);
}

byId("pause").addEventListener("click", () => {
  paused = !paused;
  byId("pause").setAttribute("aria-pressed", String(paused));
});
if (chosenTime) say("clock-note", "The clock was started at the time in the address.");
showData();
tick();
setInterval(tick, 100);
