import { compileFilter, compileOrder, Subject } from '@millrace/expression';
import { EXPRESSION_WORDS, randomExpression } from '../expression.ts';
import { mutateBytes } from '../mutate.ts';
import { accepts, type OpenTarget } from '../target.ts';
import { BODIES } from './bodies.ts';

export const expressions: OpenTarget = () => {
  const subjects = (['json', 'xml', 'fix'] as const).map((type) => new Subject(type, BODIES[type], 'topic', 0));
  return {
    generate(random) {
      const text = Buffer.from(randomExpression(random));
      return random.chance(0.3) ? mutateBytes(random, text, EXPRESSION_WORDS) : text;
    },
    run: (input) =>
      accepts(() => {
        const text = Buffer.from(input).toString();
        const order = compileOrder(text);
        subjects.map((subject) => order.values(subject, 0)).sort(order.compare);
        compileFilter(text).matches(subjects[0]!, 0);
      }),
  };
};
