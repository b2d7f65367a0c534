/** Uses the playground as a person does. Each action resolves once the page has finished with it. */
import { readFileSync } from 'node:fs';
import type { Page } from '../../playground/tooling.js';

export class Visitor {
  constructor(readonly page: Page) {}

  /** The text of the output, once no job is in hand. */
  async output(): Promise<string> {
    await this.page.waitForSelector('#status:is([data-state=ready], [data-state=failed])');
    return this.page.innerText('#output');
  }

  /** The line beside the output, which names the provider after a run. */
  status(): Promise<string> {
    return this.page.innerText('#status');
  }

  /** All the text of the drawing. */
  async drawing(): Promise<string> {
    await this.output();
    return (await this.page.textContent('#graph'))!;
  }

  async press(button: string): Promise<string> {
    await this.page.getByRole('button', { name: button, exact: true }).click();
    return this.output();
  }

  async choose(list: 'example' | 'opset' | 'target', value: string): Promise<string> {
    await this.page.selectOption(`#${list}`, value);
    return this.output();
  }

  /** Replaces the code, without waiting. */
  async type(lines: readonly string[]): Promise<void> {
    await this.page.focus('.cm-content');
    await this.page.keyboard.press('ControlOrMeta+a');
    await this.page.keyboard.insertText(lines.join('\n'));
  }

  async write(lines: readonly string[]): Promise<string> {
    await this.type(lines);
    return this.output();
  }

  /** The text that the editor underlines. */
  async underlined(): Promise<string> {
    return (await this.page.locator('.cm-lintRange-error').allTextContents()).join('');
  }

  async download(): Promise<Buffer> {
    const [file] = await Promise.all([this.page.waitForEvent('download'), this.press('Download')]);
    return readFileSync(await file.path());
  }

  async pick(name: string, bytes: Uint8Array): Promise<string> {
    const [chooser] = await Promise.all([this.page.waitForEvent('filechooser'), this.press('Open model…')]);
    await chooser.setFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(bytes) });
    return this.output();
  }

  /** Drops a file on the editor, which has a use of its own for drops. */
  async drop(name: string, bytes: Uint8Array): Promise<string> {
    const dataTransfer = await this.page.evaluateHandle(
      ([name, items]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(items)], name));
        return transfer;
      },
      [name, [...bytes]] as const,
    );
    await this.page.dispatchEvent('.cm-content', 'drop', { dataTransfer });
    return this.output();
  }
}
