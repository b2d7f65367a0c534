import { OnnxArrayError, type Graph, type Node } from '../../ir/index.js';
import { Paths } from '../infer/paths.js';

/** One way in which a model breaks ONNX's rules. */
export interface Finding {
  /** Where it is, such as `graph/If#3/then_branch/MatMul#0 "scores"`. */
  readonly path: string;
  readonly message: string;
}

/** Collects the findings of one check of a model. */
export class Report {
  readonly findings: Finding[] = [];
  readonly paths = new Paths();

  /** Adds a finding at a node, a graph or a path. */
  add(place: Node | Graph | string, message: string): void {
    const path =
      typeof place === 'string'
        ? place
        : 'opType' in place
          ? this.paths.node(place)
          : this.paths.graph(place);
    this.findings.push({ path, message });
  }

  /** Runs a check that throws, and adds its error as a finding. Returns whether it passed. */
  attempt(place: Node | Graph, check: () => void): boolean {
    try {
      check();
      return true;
    } catch (error) {
      if (!(error instanceof OnnxArrayError)) throw error;
      this.add(place, error.message);
      return false;
    }
  }
}
