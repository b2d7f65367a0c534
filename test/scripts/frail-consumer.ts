/** A consumer that does what the name of a job's output says. */
import { serve } from '../../scripts/targets/consumers/protocol.js';

serve(({ outputNames: [name] }) => {
  if (name === 'crash') process.exit(3);
  if (name === 'hang') return new Promise(() => {});
  console.log(name);
  return [];
});
