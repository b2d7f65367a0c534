/** What the users of the WebGPU provider share: its device, and its log. */
import { existsSync } from 'node:fs';

/** Debian's Chromium brings a software GPU and a Vulkan loader, which give the same answers on every machine. */
const CHROMIUM = '/usr/lib/chromium';
const SWIFTSHADER = { VK_ICD_FILENAMES: `${CHROMIUM}/vk_swiftshader_icd.json`, LD_LIBRARY_PATH: CHROMIUM };

/** The environment that gives a Node process that GPU, where it is installed. */
export const SOFTWARE_GPU = existsSync(SWIFTSHADER.VK_ICD_FILENAMES) ? SWIFTSHADER : {};

/** The operators that onnxruntime's verbose log places on the CPU; undefined if it says nothing of placement. */
export function placedOnCpu(log: string): string[] | undefined {
  const sections = log.split(/(?:All nodes|Node\(s\)) placed on /).slice(1);
  if (sections.length === 0) return undefined;
  const cpu = sections.find((section) => section.startsWith('[CPUExecutionProvider]'));
  if (!cpu) return [];
  const listed = Array.from(
    cpu.matchAll(/VerifyEachNodeIsAssignedToAnEp\]\s+(\w+) \(/g),
    ([, opType]) => opType,
  );
  return listed.length > 0 ? [...new Set(listed)].sort() : ['every node'];
}
