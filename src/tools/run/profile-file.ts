/** Where onnxruntime's profile goes in Node. Browsers get profile-file.browser.ts. */
import { readdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { RunError } from '../../ir/index.js';
import { files } from '../../runtime/files.js';

/** Lends a prefix for the profile's path, and gives the text that `record` had written there. */
export function readProfile(record: (prefix: string) => Promise<void>): Promise<string> {
  return files.withTemporary('profile', async (prefix) => {
    await record(prefix);
    // The runtime puts the time into the file's name, and does not tell it.
    const [name] = await readdir(dirname(prefix));
    if (!name) throw new RunError('this runtime wrote no profile. Use onnxruntime-node.');
    return readFile(join(dirname(prefix), name), 'utf8');
  });
}
