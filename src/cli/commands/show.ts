import type { Command } from 'commander';
import { examples, wholeFrom } from '../arguments.js';

interface ShowOptions {
  readonly json?: boolean;
  readonly graph: boolean;
  readonly weights?: number;
}

export function addShow(program: Command): void {
  program
    .command('show')
    .summary("print a model's signature, operators, weights and graph")
    .description(
      "Print a model's signature, metadata, operator counts and weight statistics, and its graph with types and shapes.",
    )
    .argument('<model>', 'an .onnx file, or - for stdin')
    .option('--json', 'print all of it as JSON')
    .option('--no-graph', 'leave out the graph')
    .option('--weights <count>', 'how many weights to list (default: 10)', wholeFrom(0))
    .addHelpText('after', examples('show model.onnx --no-graph', 'show model.onnx --json | jq .inputs'))
    .action(async (path: string, { json, graph, weights }: ShowOptions) => {
      const { formatSummary, loadToInspect, printReport, summarize } = await import('../library.js');
      const { model, missingData } = await loadToInspect(path);
      await printReport(
        { ...summarize(model), missingData },
        (summary) => formatSummary(summary, { graph, weights }),
        json,
      );
    });
}
