/** A tree as the property test draws it: an operator and its operands, a field, or a literal. */
export type Tree = { op: string; args: Tree[] } | { field: string } | { literal: Scalar };
type Scalar = null | boolean | number | string;
type Datum = Scalar | Scalar[];
type Truth = boolean | null;

export function print(tree: Tree): string {
  if ('field' in tree) return `/${tree.field}`;
  if ('literal' in tree) return JSON.stringify(tree.literal);
  const [a, ...rest] = tree.args.map((arg) => `(${print(arg)})`);
  const { op } = tree;
  if (op === 'IF' || op === 'COALESCE') return `${op}(${[a, ...rest]})`;
  if (op === 'NOT') return `NOT ${a}`;
  if (op === 'IN' || op === 'BEGINS WITH') return `${a} ${op} (${rest})`;
  return `${a} ${op} ${rest.join(' AND ')}`;
}

const elements = (datum: Datum): Scalar[] => [datum].flat().map((x) => (x === '' ? null : x));
const absent = (datum: Datum) => datum === null || datum === '' || (Array.isArray(datum) && datum.length === 0);
const or = (truths: Truth[]): Truth => (truths.includes(true) ? true : truths.includes(null) ? null : false);
const not = (truth: Truth): Truth => (truth === null ? null : !truth);
const and = (truths: Truth[]): Truth => not(or(truths.map(not)));
const some = (datum: Datum, test: (x: Scalar) => Truth): Truth =>
  absent(datum) ? null : or(elements(datum).map((x) => (x === null ? null : test(x))));
const truth = (datum: Datum) => some(datum, (x) => Boolean(Number(x)));
const isWord = (x: Scalar) => typeof x === 'string' && Number.isNaN(Number(x));

function compare(op: string, a: Datum, b: Datum): Truth {
  const rank = (x: Scalar) => (isWord(x) ? Number.POSITIVE_INFINITY : Number(x));
  return some(a, (p) =>
    some(b, (q) => {
      const [x, y] = typeof p === 'string' && typeof q === 'string' ? [p, q] : [rank(p), rank(q)];
      return { '=': x === y, '!=': x !== y, '<': x < y, '<=': x <= y, '>': x > y, '>=': x >= y }[op]!;
    }),
  );
}

/** The rules of docs/expressions.md, written plainly. It shares no code with the parser or the compiler. */
export function interpret(tree: Tree, message: Record<string, Datum>): Datum {
  if ('field' in tree) return message[tree.field] ?? null;
  if ('literal' in tree) return tree.literal;
  const args = tree.args.map((arg) => interpret(arg, message));
  const [a, b, c] = args as [Datum, Datum, Datum];
  switch (tree.op) {
    case 'AND':
      return and(args.map(truth));
    case 'OR':
      return or(args.map(truth));
    case 'NOT':
      return not(truth(a));
    case 'IS NULL':
      return absent(a);
    case 'IF':
      return truth(a) ? b : c;
    case 'COALESCE':
      return args.find((arg) => !absent(arg)) ?? null;
    case 'IN':
      return or([compare('=', a, b), compare('=', a, c)]);
    case 'BETWEEN':
      return some(a, (x) => and([compare('>=', x, b), compare('<=', x, c)]));
    case 'BEGINS WITH':
      return some(a, (x) => some(b, (y) => `${x}`.startsWith(`${y}`)));
    case '+':
    case '-':
    case '*':
    case '/':
    case '%': {
      const [p = null, q = null] = [elements(a)[0], elements(b)[0]];
      if (p === null || q === null) return null;
      const [x, y] = [Number(p), Number(q)];
      return { '+': x + y, '-': x - y, '*': x * y, '/': y === 0 ? Number.NaN : x / y, '%': x % y }[tree.op];
    }
    default:
      return compare(tree.op, a, b);
  }
}
