/** The worker. All that can take long happens here, so that the page can end it. */
import { checkModel, convertOpset, FILE_LIMITS, LimitError, Model, setRuntime } from 'onnx-array';
import * as ort from 'onnxruntime-web/wasm';
import type { Entry, Job, Reply, Stage } from '../messages.js';
import { captureConsole } from './console.js';
import { execute, type Subject } from './execute.js';
import { lineOf } from './locate.js';
import { parseProgram } from './parse.js';
import { onProvider } from './provider.js';
import { runModel, verifyModel } from './try-model.js';
import { shortened, viewOf } from './view.js';

ort.env.wasm.numThreads = 1;
setRuntime(ort);
// The user's line may lie under many frames of the library.
Object.assign(Error, { stackTraceLimit: 200 });

const reply = (message: Reply): void => postMessage(message);
const enter = (stage: Stage): void => reply({ type: 'stage', stage });
const say = (entry: Entry): void =>
  reply({ type: 'entry', entry: { ...entry, text: shortened(entry.text) } });

async function readFile(file: File, { opset, target }: Job): Promise<Subject> {
  enter('reading');
  if (file.size > FILE_LIMITS.messageBytes)
    throw new LimitError('an .onnx file holds less than 2 GiB, and this is larger.');
  const model = Model.fromBytes(await file.arrayBuffer());
  return { model: opset ? convertOpset(model, opset, { target }) : model };
}

async function present(subject: Subject, { action, source, target }: Job): Promise<void> {
  enter('drawing');
  reply({ type: 'model', view: await viewOf(subject.model) });
  if (action === 'show') {
    // A faulty file is drawn first, since that helps to find the fault.
    if (source instanceof File) checkModel(subject.model);
    return;
  }
  enter('running');
  // Only this target works around the faults of the WebGPU provider.
  const wantsGpu = (subject.model.metadata['onnx-array.target'] ?? target) === 'webgpu';
  await onProvider(wantsGpu, say, async (provider, options) => {
    reply({ type: 'provider', provider });
    const entries = action === 'run' ? await runModel(subject, options) : verifyModel(subject, options);
    for await (const entry of entries) say(entry);
  });
}

async function perform(job: Job): Promise<void> {
  const { source } = job;
  let code = '';
  captureConsole(say);
  try {
    const program = typeof source === 'string' ? parseProgram(source) : undefined;
    code = program?.code ?? '';
    const subject = program ? await execute(program, job, enter) : await readFile(source as File, job);
    if (subject) await present(subject, job);
    else say({ kind: 'log', title: 'No model', text: 'Call toOnnx, or export a Model, to see it drawn.' });
  } catch (error) {
    const [title, text] = error instanceof Error ? [error.name, error.message] : ['Error', String(error)];
    say({ kind: 'error', title, text, line: lineOf(error, code) });
  } finally {
    reply({ type: 'done' });
  }
}

addEventListener('message', ({ data }: MessageEvent<Job>) => void perform(data));
