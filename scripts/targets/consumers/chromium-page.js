/** The half of chromium.ts that runs in the page. Arrays cross as base64, which is far quicker than lists. */
const log = [];
// Replaced before the runtime loads, since it keeps these functions.
for (const level of ['log', 'info', 'warn', 'error', 'debug']) console[level] = (text) => log.push(text);

const ort = await import('/ort.js');
ort.env.wasm.numThreads = 1;

const ARRAYS = { float32: Float32Array, uint8: Uint8Array, int64: BigInt64Array };
const decode = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
const encode = ({ buffer }) =>
  btoa(Array.from(new Uint8Array(buffer), (byte) => String.fromCharCode(byte)).join(''));

let previous;

export async function run({ provider, bytes, feeds, outputNames }) {
  log.length = 0;
  let session;
  try {
    session = await ort.InferenceSession.create(decode(bytes), {
      executionProviders: [provider],
      logSeverityLevel: provider === 'webgpu' ? 0 : 3,
    });
    // The device, with its compiled shaders, lives only while some session does.
    await previous?.release();
    previous = session;
    const inputs = feeds.map(({ name, dtype, shape, data }) => [
      name,
      new ort.Tensor(dtype, new ARRAYS[dtype](decode(data).buffer), shape),
    ]);
    const results = await session.run(Object.fromEntries(inputs));
    const outputs = outputNames.map((name) => ({
      shape: results[name].dims,
      values: encode(Float64Array.from(results[name].data, Number)),
    }));
    return { outputs, log: log.join('\n') };
  } catch (error) {
    // A refusal to load is orderly. Anything else may leave the runtime in a state that fails the next model.
    const isBroken = session !== undefined || error instanceof WebAssembly.RuntimeError;
    return { error: String(error?.message ?? error), isBroken, log: log.join('\n') };
  }
}
