import { parseAst } from 'rollup/parseAst';

/**
 * In a bundle, esbuild makes every top-level `const` and class a `var`, which V8 must read again at each use and cannot
 * inline. This gives `const` back to those that nothing assigns to, and saves a few percent of a small request's CPU.
 */
export function restoreConst(code) {
  const program = parseAst(code);
  const writes = new Map();
  countWrites(program, writes);
  const isWrittenOnce = ({ id, init }) => init && namesIn(id).every((name) => writes.get(name) === 1);
  const starts = program.body
    .filter(({ kind, declarations }) => kind === 'var' && declarations.every(isWrittenOnce))
    .map(({ start }) => start);
  const pieces = [...starts, code.length].map((end, index) =>
    code.slice(index === 0 ? 0 : starts[index - 1] + 'var'.length, end),
  );
  return pieces.join('const');
}

/** It goes by name alone, so a write to a local variable leaves its namesake at the top level as it is. */
function countWrites(node, writes) {
  for (const name of targetsOf(node).flatMap(namesIn)) writes.set(name, (writes.get(name) ?? 0) + 1);
  for (const key in node) if (typeof node[key] === 'object' && node[key] !== null) countWrites(node[key], writes);
}

function targetsOf(node) {
  if (node.type === 'VariableDeclaration' && node.kind === 'var') return node.declarations.map(({ id }) => id);
  if (node.type === 'UpdateExpression') return [node.argument];
  return ['AssignmentExpression', 'ForInStatement', 'ForOfStatement'].includes(node.type) ? [node.left] : [];
}

function namesIn(target) {
  if (target?.type === 'Identifier') return [target.name];
  if (target?.type === 'ArrayPattern') return target.elements.flatMap(namesIn);
  if (target?.type === 'ObjectPattern') return target.properties.flatMap((each) => namesIn(each.value ?? each));
  if (target?.type === 'AssignmentPattern') return namesIn(target.left);
  return target?.type === 'RestElement' ? namesIn(target.argument) : [];
}
