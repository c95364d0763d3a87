import { type Node, nodesOf } from './ast.ts';
import { type Aggregate, buildEvaluator, sourceOf } from './build-evaluator.ts';
import { FUNCTIONS } from './functions.ts';
import { keyOf } from './key-of.ts';
import type { ExpressionLimits } from './limits.ts';
import { Parser, parseExpression } from './parser.ts';
import type { Path } from './path.ts';
import type { Evaluator } from './scope.ts';

export interface CompiledField {
  /** Where the value goes. */
  path: Path;
  /** Reads its nth aggregate from `scope.aggregates[n]`. */
  evaluate: Evaluator;
  aggregates: Aggregate[];
  /** The canonical form of each path, and each function of the message or the clock, outside the aggregates. */
  bare: string[];
}

export interface JoinSide {
  topic: string;
  /** Fit for `compileScoped`. */
  text: string;
}

/** A path with no topic before it reads the first source. */
export function compileScoped(text: string, sources: readonly string[], limits?: ExpressionLimits): Evaluator {
  return buildEvaluator(parseExpression(text, limits), sources);
}

/** Compiles `EXPRESSION [AS /path]`. */
export function compileField(text: string, sources: readonly string[], limits?: ExpressionLimits): CompiledField {
  const parser: Parser = new Parser(text, limits);
  const root = parser.expression();
  const target = parser.accept('AS') ? parser.plainPath() : root;
  parser.expectEnd(target === root ? 'an operator, AS or the end' : 'the end');
  if (target.kind !== 'path') parser.fail('AS and a path to name the result');
  const aggregates: Aggregate[] = [];
  const evaluate = buildEvaluator(root, sources, aggregates);
  const bare = nodesOf(root, (node) => node.kind === 'aggregate')
    .filter((node) => node.kind === 'path' || (node.kind === 'call' && FUNCTIONS.get(node.name)!.reads))
    .map((node) => spell(node, sources));
  return { path: target.path, evaluate, aggregates, bare: [...new Set(bare)] };
}

/** Text that is the same for two spellings of one expression. It is for comparing, not for parsing. */
export function canonical(text: string, sources: readonly string[], limits?: ExpressionLimits): string {
  return spell(parseExpression(text, limits), sources);
}

function spell(node: Node, sources: readonly string[]): string {
  if (node.kind === 'literal') {
    if (node.value === null) return 'NULL';
    return typeof node.value === 'string' ? JSON.stringify(node.value) : keyOf([node.value]);
  }
  if (node.kind === 'path') {
    const source = sourceOf(node, sources);
    const steps = node.path.map((step) => (typeof step === 'number' ? `[${step}]` : `/${step}`)).join('');
    return `${source === 0 ? '' : `[${sources[source]}].`}${/^[\w/@]+$/.test(steps) ? steps : `[${steps}]`}`;
  }
  const operands = node.operands.map((operand) => spell(operand, sources));
  if (node.kind !== 'arithmetic') return `${'name' in node ? node.name : node.kind}(${operands.join(', ')})`;
  return operands.reduce((left, right, at) => `(${left} ${node.operators[at - 1]} ${right})`);
}

/** Splits `[A]./x = [B]./y`. Each side must read exactly one topic, and name it. */
export function parseJoin(text: string, limits?: ExpressionLimits): { left: JoinSide; right: JoinSide } {
  const parser: Parser = new Parser(text, limits);
  const side = (): JoinSide => {
    const start = parser.start();
    const root = parser.sum();
    const [topic, ...others] = nodesOf(root).flatMap((node) => (node.kind === 'path' ? [node.topic] : []));
    if (topic === undefined || others.some((other) => other !== topic)) {
      parser.fail('a field of one named topic, as in [orders]./id', start);
    }
    return { topic, text: text.slice(start, parser.start()).trimEnd() };
  };
  const left = side();
  if (!parser.match(/==?/y)) parser.fail('"="');
  const right = side();
  parser.expectEnd('the end (give each equality a Join of its own)');
  return { left, right };
}
