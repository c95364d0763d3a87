import { compileFilter, compileValue, ExpressionError } from '@millrace/expression';
import { ValueError } from './value-error.ts';
import type { Parser } from './values.ts';

/** Keeps an expression as written, once `compile` has accepted it. */
export function expression(compile: (text: string) => unknown, example: string): Parser<string> {
  return (text) => {
    try {
      compile(text);
      return text;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      const reason = error.expected.replace(/^./, (first) => first.toUpperCase()).replace(/(?<![.?])$/, '.');
      throw new ValueError(reason, `Mend the expression at this column. An example: ${example}`, error.offset);
    }
  };
}

export const filterExpression = expression(compileFilter, "/region = 'EU' AND /qty &lt; 100");
export const valueExpression = expression(compileValue, 'COALESCE(/level, 0)');
