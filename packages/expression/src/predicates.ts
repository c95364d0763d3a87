import type { Comparison, Node, Operator } from './ast.ts';
import { compareScalars } from './compare.ts';
import { patternReader } from './pattern.ts';
import type { Evaluator } from './scope.ts';
import { anyElement, isNull, toNumber, toText, toTruth, type Value } from './value.ts';

type Test = (left: Value, right: Value) => boolean | null;

function ordered(holds: (order: number) => boolean): Test {
  return (left, right) => {
    const order = compareScalars(left, right);
    return order === null ? null : holds(order);
  };
}

function onText(holds: (text: string, part: string) => boolean): Test {
  return (left, right) => {
    const text = toText(left);
    const part = toText(right);
    return text === null || part === null ? null : holds(text, part);
  };
}

/** Extends a test of two scalars to NULL and to arrays. */
function anyPair(test: Test): Test {
  return (left, right) => {
    if (typeof left !== 'object' && typeof right !== 'object') {
      return left === '' || right === '' ? null : test(left, right);
    }
    return anyElement(left, (a) => anyElement(right, (b) => test(a, b)));
  };
}

const COMPARISONS: Record<Comparison, Test> = {
  '=': anyPair(ordered((order) => order === 0)),
  '!=': anyPair(ordered((order) => order !== 0)),
  '<': anyPair(ordered((order) => order < 0)),
  '<=': anyPair(ordered((order) => order <= 0)),
  '>': anyPair(ordered((order) => order > 0)),
  '>=': anyPair(ordered((order) => order >= 0)),
};
const beginsWith = anyPair(onText((text, part) => text.startsWith(part)));
const endsWith = anyPair(onText((text, part) => text.endsWith(part)));

/** Builds the closure of an operator that gives true, false or NULL. */
export function buildPredicate(operator: Operator, operands: Evaluator[], nodes: Node[]): Evaluator {
  const [left, right, third] = operands as [Evaluator, Evaluator, Evaluator];
  switch (operator) {
    case 'AND':
    case 'OR':
      return connective(operands, operator === 'OR');
    case 'NOT':
      return (scope) => {
        const truth = toTruth(left(scope));
        return truth === null ? null : !truth;
      };
    case 'IS NULL':
      return (scope) => isNull(left(scope));
    case 'IS NAN':
      return (scope) => anyElement(left(scope), (element) => Number.isNaN(toNumber(element) ?? Number.NaN)) === true;
    case 'BETWEEN':
      return (scope) => between(left(scope), right(scope), third(scope));
    case 'LIKE':
      return like(left, right, nodes[1]!);
    case 'BEGINS WITH':
      return anyListed(beginsWith, operands);
    case 'ENDS WITH':
      return anyListed(endsWith, operands);
    case '=':
    case 'IN':
      return equalsAny(operands, nodes);
    default: {
      const test = COMPARISONS[operator];
      return (scope) => test(left(scope), right(scope));
    }
  }
}

/** `decisive` is the truth that settles the result: true for OR, false for AND. */
function connective(operands: Evaluator[], decisive: boolean): Evaluator {
  return (scope) => {
    let result: boolean | null = !decisive;
    for (const operand of operands) {
      const truth = toTruth(operand(scope));
      if (truth === decisive) return decisive;
      if (truth === null) result = null;
    }
    return result;
  };
}

function between(value: Value, low: Value, high: Value): boolean | null {
  return anyElement(value, (element) => {
    const above = COMPARISONS['>='](element, low);
    const below = COMPARISONS['<='](element, high);
    return above === false || below === false ? false : above && below;
  });
}

function like(left: Evaluator, pattern: Evaluator, node: Node): Evaluator {
  const regexOf = patternReader(node);
  return (scope) => {
    const regex = regexOf(pattern(scope));
    if (regex === null) return null;
    return anyElement(left(scope), (element) => {
      const text = toText(element);
      return text === null ? null : regex.test(text);
    });
  };
}

function anyListed(test: Test, [left, ...list]: Evaluator[]): Evaluator {
  return (scope) => {
    const value = left!(scope);
    let result: boolean | null = false;
    for (const item of list) {
      const outcome = test(value, item(scope));
      if (outcome) return true;
      if (outcome === null) result = null;
    }
    return result;
  };
}

/** When the value and all the literals are of one type, no conversion applies and a look-up gives the answer. */
function equalsAny(operands: Evaluator[], nodes: Node[]): Evaluator {
  const literals: Value[] = nodes.slice(1).map((node) => (node.kind === 'literal' ? node.value : null));
  const isText = (value: Value): boolean => typeof value === 'string' && value !== '';
  const isDouble = (value: Value): boolean => typeof value === 'number' && !Number.isNaN(value);
  const isAlike = [isText, isDouble].find((test) => literals.length > 0 && literals.every(test));
  if (isAlike === undefined) return anyListed(COMPARISONS['='], operands);
  const left = operands[0]!;
  const set = new Set(literals);
  return (scope) => {
    const value = left(scope);
    return isAlike(value) ? set.has(value) : COMPARISONS['='](value, literals);
  };
}
