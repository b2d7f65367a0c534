/** Runs one check and prints how it went, with any figure that it gives. A failure sets the exit code. */
export async function check(title: string, body: () => Promise<string | void>): Promise<void> {
  try {
    const figure = await body();
    console.log(`ok    ${title}${figure ? `: ${figure}` : ''}`);
  } catch (error) {
    console.log(`FAIL  ${title}\n${String((error as Error).stack).slice(0, 3000)}`);
    process.exitCode = 1;
  }
}
