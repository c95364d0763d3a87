import { expect, test } from 'vitest';
import {
  config,
  fields,
  journaled,
  load,
  over,
  problemsOf,
  queue,
  refusals,
  sowTopic,
  tag,
  typed,
  view,
} from '../testing/config-files.ts';

const topicOf = (name, type) => tag('SOW', tag('Topic', typed(name, type), tag('Key', '/id')));
const binaryQueue = (filter) =>
  journaled('Q', 'binary') + tag('SOW', tag('Queue', typed('Q', 'binary'), tag('Filter', filter)));

test('a SOW topic needs only a name, a type and a key', () => {
  expect(load(config(sowTopic('T'))).sowTopics).toEqual([
    {
      name: 'T',
      messageType: 'json',
      pattern: null,
      keys: ['/id'],
      preprocessing: [],
      expiration: 'disabled',
      durability: 'persistent',
    },
  ]);
});

test.each([
  [tag('Key', '/b'), { keys: ['/id', '/b'] }],
  [tag('Expiration', 'Enabled'), { expiration: 'enabled' }],
  [tag('Expiration', '5s'), { expiration: 5000 }],
  [tag('Durability', 'transient'), { durability: 'transient' }],
  [fields('Preprocessing', 'UPPER(/a) as /a'), { preprocessing: ['UPPER(/a) as /a'] }],
])('a SOW topic reads %s', (xml, expected) => {
  expect(load(config(sowTopic('T', xml))).sowTopics).toMatchObject([expected]);
});

test('storage hints draw a notice', () => {
  const { notices } = load(
    config(sowTopic('T', tag('HashIndex', tag('Key', '/a'))), view('V', 'T', tag('Conflation', 'inline'))),
  );
  expect(notices).toEqual([
    expect.stringContaining('<HashIndex>: Ignored'),
    expect.stringContaining('<Conflation>: Ignored'),
  ]);
});

test("a join's first left side is the first source, and a view comes after the views it reads", () => {
  const joins = tag('Join', '[B]./a = [A]./id') + tag('Join', '[B].[/c]=[xml].[C].[/id]');
  const { views } = load(config(view('J', joins), view('A', 'B'), sowTopic('B'), sowTopic('C'), topicOf('C', 'xml')));
  expect(views.map(({ name }) => name)).toEqual(['A', 'J']);
  expect(views[1].sources.map(({ name, messageType }) => `${messageType} ${name}`)).toEqual([
    'json B',
    'json A',
    'xml C',
  ]);
});

test.each([
  ['T', ['xml', 'json'], 'json'],
  ['T', ['nvfix'], 'nvfix'],
  ['[xml].[T]', ['json', 'xml'], 'xml'],
])('a JSON view of %s, defined as %j, reads the %s topic', (source, types, messageType) => {
  const { views } = load(config(view('V', source), ...types.map((type) => topicOf('T', type))));
  expect(views[0].sources).toEqual([{ name: 'T', messageType }]);
});

test('a queue over a view needs no journaled topic', () => {
  const xml = config(sowTopic('T'), view('V', 'T'), queue('A', over('V')), queue('B', over('^V', 'V')), view('W', 'A'));
  expect(load(xml).queues).toHaveLength(2);
});

test('a binary queue may filter on what is outside the body', () => {
  expect(load(config(binaryQueue("MESSAGE_SIZE() > 3 AND TOPIC_NAME() != '/a'"))).queues).toHaveLength(1);
});

test.each([
  [[topicOf('T', 'binary')], /binary message has no fields/],
  [[binaryQueue('/a = 1')], /Filter: A binary message has no fields/],
  [[sowTopic('T', tag('Expiration', 'yes'))], /disabled, enabled/],
  [[sowTopic('T', tag('Key', 'id'))], /^1 Key: /],
  [[sowTopic('T', fields('Preprocessing', 'SUM(/a) AS /b'))], /aggregate|SUM/i],
  ...['Enrichment', 'History', 'KeyGenerator'].map((name) => [[sowTopic('T', tag(name))], /not supported/]),
  [[sowTopic('T'), sowTopic('T')], /^2 Topic: .*defined already/],
  [[sowTopic('T'), view('T', 'T')], /Give the view its own name/],
  [[journaled('T'), sowTopic('T'), queue('T')], /^3 Queue: .*Give the queue its own name.*<UnderlyingTopic>T</],
  [[sowTopic('T'), view('V', 'T'), queue('V')], /name of the view.*Give the queue its own name/],
  [[sowTopic('T'), queue('Q', over('T'))], /not journaled/],
  [[journaled('T'), view('V', 'T')], /reads T, which is not a SOW topic/],
  [[sowTopic('Orders'), view('V', 'orders')], /Did you mean Orders/],
  [[topicOf('T', 'jsno'), view('V', 'T')], /Did you mean json/],
  [[topicOf('T', 'xml'), topicOf('T', 'fix'), view('V', 'T')], /as xml and fix.*\[xml\]\.\[T\]/],
  [[sowTopic('T'), view('V', tag('Join', '[T]./a'))], /^2 Join: /],
  [[sowTopic('T'), view('V', 'T', tag('Filter', '[U]./a = 1'))], /^2 Filter: .*U/],
  [[view('V', 'V')], /cycle: view V -> view V\./],
  [[view('A', 'Q'), view('B', 'A'), queue('Q', over('B'))], /cycle: view A -> view B -> queue Q -> view A\./],
  [[journaled('W'), queue('Q', over('W.*', 'W')), view('WTotal', 'Q')], /view WTotal -> queue Q -> view WTotal\./],
])('a definition that could not work is refused with one problem (%#)', (lines, expected) => {
  expect(refusals(config(...lines))).toEqual([expect.stringMatching(expected)]);
});

test.each([
  ['a filter', queue('Q', tag('Filter', '/a = 1 AND ) /b'))],
  ['a filter with references', queue('Q', tag('Filter', '/a &lt; 1 AND /a &#62; ) /b'))],
  ['a filter of several lines', queue('Q', tag('Filter', '\r\n  /a = 1\r\n  AND ) /b'))],
  ['CDATA', queue('Q', tag('Filter', '<![CDATA[/a < ) /b]]>'))],
  ['a projection', sowTopic('T') + view('V', 'T', fields('Projection', '1 + ) AS /b'))],
])('an error in %s gives its file, line and column', (_, xml) => {
  const text = config(journaled('Q'), xml);
  const before = text.slice(0, text.indexOf(')')).split('\n');
  expect(problemsOf(() => load(text))).toMatchObject([
    { file: expect.stringMatching(/main.xml$/), line: before.length, column: before.at(-1).length + 1 },
  ]);
});
