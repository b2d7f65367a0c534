/** Connects the page's controls to the worker. */
import type { Entry, Job, ModelView, Provider, Reply } from '../messages.js';
import { Editor } from './editor.js';
import { byId } from './elements.js';
import { draftOf, EXAMPLES, saveDraft, type Example } from './examples.js';
import { download, onFile } from './files.js';
import { ModelPane } from './model-pane.js';
import { showOutput } from './output.js';
import { Runner, STAGES } from './runner.js';

const TYPING_PAUSE_MS = 300;
const [MIN_OPSET, MAX_OPSET] = [11, 27];

const exampleChoice = byId<HTMLSelectElement>('example');
const opsetChoice = byId<HTMLSelectElement>('opset');
const targetChoice = byId<HTMLSelectElement>('target');
const downloadButton = byId<HTMLButtonElement>('download');
const editor = new Editor(byId('editor'), onEdit);
const modelPane = new ModelPane();
const runner = new Runner(onReply);

/** The file that is shown in the place of the code's model. */
let file: File | undefined;
/** What the newest job has given so far. */
let result: { view?: ModelView; provider?: Provider; readonly entries: Entry[] } = { entries: [] };
let typingTimer: ReturnType<typeof setTimeout> | undefined;

const example = (): Example => EXAMPLES[exampleChoice.selectedIndex];

function setStatus(state: 'busy' | 'ready' | 'failed', text: string): void {
  const status = byId('status');
  status.dataset.state = state;
  status.textContent = text;
  // Only the model of the code as it stands may be downloaded.
  downloadButton.disabled = state === 'busy' || !result.view;
}

function submit(action: Job['action']): void {
  clearTimeout(typingTimer);
  typingTimer = undefined;
  result = { entries: [] };
  setStatus('busy', 'Working…');
  runner.submit({
    action,
    source: file ?? editor.code,
    opset: Number(opsetChoice.value) || undefined,
    target: (targetChoice.value || undefined) as Job['target'],
  });
}

function onReply(reply: Reply): void {
  // The code has changed since this job began.
  if (typingTimer !== undefined) return;
  if (reply.type === 'stage') setStatus('busy', `${STAGES[reply.stage].label}…`);
  else if (reply.type === 'entry') result.entries.push(reply.entry);
  else if (reply.type === 'provider') result.provider = reply.provider;
  else if (reply.type === 'model') modelPane.show((result.view = reply.view));
  else finish();
}

function finish(): void {
  const { view, provider, entries } = result;
  const failed = entries.some(({ kind }) => kind === 'error');
  showOutput(entries, (line) => editor.goTo(line));
  editor.mark(entries.flatMap(({ line, text }) => (line ? [{ line, text }] : [])));
  modelPane.markStale(!view);
  if (failed) setStatus('failed', provider ? `Failed on ${provider}` : 'Failed');
  else setStatus('ready', provider ? `Ran on ${provider}` : 'Ready');
}

/** Turns to a file, or with none back to the code. */
function setFile(next: File | undefined): void {
  file = next;
  byId('file-note').hidden = !file;
  byId('file-name').textContent = file ? `Showing ${file.name}` : '';
  modelPane.clear();
}

function onEdit(): void {
  saveDraft(example(), editor.code);
  byId('reset').hidden = editor.code === example().code;
  if (file) setFile(undefined);
  setStatus('busy', 'Working…');
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => submit('show'), TYPING_PAUSE_MS);
}

function openExample(): void {
  history.replaceState(null, '', `#${example().id}`);
  editor.open(draftOf(example()));
  byId('reset').hidden = editor.code === example().code;
  setFile(undefined);
  submit('show');
}

for (const { id, title } of EXAMPLES)
  exampleChoice.add(new Option(title, id, false, location.hash === `#${id}`));
for (let opset = MIN_OPSET; opset <= MAX_OPSET; opset++) opsetChoice.add(new Option(String(opset)));

exampleChoice.onchange = openExample;
opsetChoice.onchange = targetChoice.onchange = () => submit('show');
byId('run').onclick = () => submit('run');
byId('verify').onclick = () => submit('verify');
byId('reset').onclick = () => editor.replace(example().code);
downloadButton.onclick = () => download(result.view!.bytes, file?.name ?? `${example().id}.onnx`);
byId('close-file').onclick = () => {
  setFile(undefined);
  submit('show');
  byId('open').focus();
};
onFile((given) => {
  // A file is first shown as it is. Choosing an opset then converts it.
  opsetChoice.value = '';
  setFile(given);
  submit('show');
  byId('file-note').scrollIntoView({ block: 'nearest' });
});
addEventListener('keydown', (event) => {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  submit(event.shiftKey ? 'verify' : 'run');
});
openExample();
