/** Serves the marked notebook at the file's own URL, so that its imports and stack traces are those of the file. */
let job;

export function initialize(data) {
  job = data;
}

export function load(url, context, next) {
  return url === job.url ? { format: 'module', source: job.source, shortCircuit: true } : next(url, context);
}
