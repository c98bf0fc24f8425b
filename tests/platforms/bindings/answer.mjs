// A conformance case, answered with the npm package, in Node or in a browser.
const PARAMETERS = ["xArcsec", "yArcsec", "ut1UtcS", "ut1TaiS", "lodS", "dxArcsec", "dyArcsec"];
const EOP_STATUSES = ["final", "rapid", "predicted", "extrapolated"];

function compute(earth, { call, time, names = [], numbers = [], harmonics }) {
  switch (call) {
    case "load":
      return [earth.id];
    case "time":
      return [String(earth.taiNs(time)), earth.iso(time, ...names)];
    case "matrix":
      return earth.matrix(time, ...names, { harmonics, derivative: numbers[0] });
    case "transform":
      return Object.values(
        earth.transform(time, numbers.slice(0, 3), numbers.slice(3), ...names, { harmonics }),
      ).flat();
    case "sidereal_time":
      return [earth.siderealTime(time, ...names, { harmonics })];
  }
  const eop = earth.eop(time, { harmonics });
  const [values, sigmas] = [eop, eop.sigma].map((own) => PARAMETERS.map((name) => own[name]));
  return [...values, eop.taiUtcS, ...sigmas, EOP_STATUSES.indexOf(eop.status)];
}

// The status and the result, as JSON. It would write -0 as 0, so that goes as text and is mended afterwards.
export async function answer(polhode, source, request) {
  let status = "ok";
  try {
    const onWarning = (text) => text.includes("leap second") && (status = "unknown_leaps");
    const earth = await polhode.load(source, { keys: request.keys, onWarning });
    const result = await compute(earth, request);
    return JSON.stringify([status, result], (_, value) => (Object.is(value, -0) ? "-0.0" : value)).replaceAll(
      '"-0.0"',
      "-0.0",
    );
  } catch (error) {
    if (!(error instanceof polhode.PolhodeError)) throw error;
    return JSON.stringify([error.code, []]);
  }
}
