/** Calls one compiled function on inputs of changing size, and prints the memory in use along the way. */
const { jit, nx } = await import(process.argv[2]);

const [WARM_UP, CALLS, SAMPLES] = [20_000, 100_000, 4];
const run = jit((x) => nx.sqrt(x.mul(x).add(1)));

async function call(times) {
  for (let i = 0; i < times; i++) await run(new Float32Array(1 + (i % 500)));
}

function sample(calls) {
  // Buffers that one collection finds are freed by the next.
  gc();
  gc();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return { calls, heap: heapUsed + arrayBuffers, resident: rss };
}

await call(WARM_UP);
const samples = [sample(0)];
for (let i = 1; i <= SAMPLES; i++) {
  await call(CALLS / SAMPLES);
  samples.push(sample((i * CALLS) / SAMPLES));
}
console.log(JSON.stringify(samples));
