import { compareValues } from './compare.ts';
import { buildEvaluator } from './evaluation/build-evaluator.ts';
import { FUNCTIONS } from './evaluation/functions.ts';
import { type Equality, equalitiesOf } from './filter-index.ts';
import type { ExpressionLimits } from './limits.ts';
import type { Subject } from './subject.ts';
import { type Node, nodesOf } from './syntax/ast.ts';
import { Parser, parseExpression } from './syntax/parser.ts';
import { firstElement, isNull, isTrue, type Value } from './value.ts';

export interface Filter {
  text: string;
  /** Whether the outcome for one message may change with time. */
  usesClock: boolean;
  /** For a `FilterIndex`. */
  equalities: readonly Equality[];
  matches(subject: Subject, nowMs: number): boolean;
}

export interface Order {
  values(subject: Subject, nowMs: number): Value[];
  compare(a: Value[], b: Value[]): number;
}

type SubjectEvaluator = (subject: Subject, nowMs: number) => Value;

const NO_AGGREGATES: readonly Value[] = [];

function overOneSubject(node: Node): SubjectEvaluator {
  const evaluate = buildEvaluator(node, []);
  return (subject, nowMs) => evaluate({ subjects: [subject], aggregates: NO_AGGREGATES, nowMs });
}

export function compileFilter(text: string, limits?: ExpressionLimits): Filter {
  const root = parseExpression(text, limits);
  const evaluate = overOneSubject(root);
  return {
    text,
    usesClock: nodesOf(root).some((node) => node.kind === 'call' && FUNCTIONS.get(node.name)!.reads === 'clock'),
    equalities: equalitiesOf(root),
    matches: (subject, nowMs) => isTrue(evaluate(subject, nowMs)),
  };
}

export function compileValue(text: string, limits?: ExpressionLimits): SubjectEvaluator {
  return overOneSubject(parseExpression(text, limits));
}

/** Whether an expression looks into the body, and not only at the message's topic, size, time or headers. */
export function usesPaths(text: string): boolean {
  return nodesOf(parseExpression(text)).some((node) => node.kind === 'path');
}

/** Compiles terms such as `/a DESC, /b`. NULL comes last in either direction. */
export function compileOrder(text: string, limits?: ExpressionLimits): Order {
  const parser = new Parser(text, limits);
  const terms: SubjectEvaluator[] = [];
  const signs: number[] = [];
  do {
    terms.push(overOneSubject(parser.expression()));
    signs.push(!parser.accept('ASC') && parser.accept('DESC') ? -1 : 1);
  } while (parser.accept(','));
  parser.expectEnd('ASC, DESC, "," or the end');
  return {
    values: (subject, nowMs) => terms.map((term) => firstElement(term(subject, nowMs))),
    compare(a, b) {
      for (let at = 0; at < signs.length; at++) {
        const order = compareValues(a[at]!, b[at]!);
        if (order !== 0) return isNull(a[at]) || isNull(b[at]) ? order : order * signs[at]!;
      }
      return 0;
    },
  };
}
