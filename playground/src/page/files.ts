/** Files in and out of the page. */
import { byId } from './elements.js';

/** Calls `take` with each file that is dropped on the page or picked. */
export function onFile(take: (file: File) => void): void {
  const input = byId<HTMLInputElement>('file');
  byId('open').onclick = () => input.click();
  input.onchange = () => {
    if (input.files?.[0]) take(input.files[0]);
    // Picking the same file again is a change too.
    input.value = '';
  };

  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes('Files')) return;
    // The editor would paste the file's bytes, and the browser would leave the page.
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle('dropping', event.type === 'dragover');
    const files = [...event.dataTransfer.files];
    const file = files.find(({ name }) => name.endsWith('.onnx')) ?? files[0];
    if (event.type === 'drop' && file) take(file);
  }
  for (const type of ['dragover', 'dragleave', 'drop'] as const)
    addEventListener(type, onDrag, { capture: true });
}

export function download(bytes: Uint8Array<ArrayBuffer>, name: string): void {
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  // The browser reads the address after the click has returned.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
