declare const EMBEDDED_WASM: string; // build.js defines it
