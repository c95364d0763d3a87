import { DROP_REASONS } from '@millrace/base';
import { expect, test } from 'vitest';
import { config, journaled, load, over, queue, refusals, sowTopic, tag, view } from '../testing/config-files.ts';

const deadTo = (topic) => tag('DeadLetterTopic', topic);
const step = (kind, module, topic, ...options) =>
  tag(kind, tag('Module', module), tag('Options', tag('Topic', topic), tag('MessageType', 'json'), ...options));
const on = (topic, ...options) => step('On', 'amps-action-on-sow-expire-message', topic, ...options);
const publish = (topic, data = '{{AMPS_DATA}}') =>
  step('Do', 'amps-action-do-publish-message', topic, tag('Data', data));
const action = (...steps) => tag('Actions', tag('Action', ...steps));
const all = journaled('.*');
const PLAIN = { topic: 'Dead', messageType: 'json', template: null, reasons: DROP_REASONS };

test('DeadLetterTopic and the action pair mean the same', () => {
  for (const parts of [[queue('Q', deadTo('Dead'))], [queue('Q'), action(on('Q'), publish('Dead'))]]) {
    expect(load(config(all, ...parts))).toMatchObject({ queues: [{ deadLetters: [PLAIN] }], notices: [] });
  }
});

test('a dead-letter queue needs only its underlying topic journaled', () => {
  const xml = config(journaled('Q'), journaled('T'), queue('Q', deadTo('Dead')), queue('Dead', over('T')));
  expect(load(xml).queues[0].deadLetters).toEqual([PLAIN]);
});

test('an action applies to the queues its regex matches, with its reasons and its data as written', () => {
  const template = '{"why":  "<{{AMPS_REASON}}>",\n  "was": {{AMPS_DATA}}}';
  const pair = action(on('^Q', tag('Reason', 'max_cancels, time_limit')), publish('Dead', `<![CDATA[${template}]]>`));
  const entry = { ...PLAIN, template, reasons: ['max_cancels', 'time_limit'] };
  const { queues } = load(config(all, queue('Q1'), queue('Dead'), pair), { queues: ['Q2'] });
  expect(queues.map((each) => each.deadLetters)).toEqual([[entry], [], [entry]]);
});

test.each([
  [action(tag('On', tag('Module', 'amps-action-on-schedule')), publish('Dead')), /amps-action-on-schedule/],
  [action(on('T'), publish('Dead', '{{OTHER}}')), /T is no json queue/],
])('any other action gets one notice: %#', (other, notice) => {
  expect(load(config(all, queue('Q'), sowTopic('T'), other))).toMatchObject({
    queues: [{ deadLetters: [] }],
    notices: [expect.stringMatching(notice)],
  });
});

test.each([
  [[journaled('Q'), journaled('D', 'xml'), queue('Q', deadTo('D'))], /D is not journaled as json.*Add <Topic>/],
  [[all, queue('Q', deadTo('D.*'))], /is a regex/],
  [[all, queue('Q', deadTo('T')), sowTopic('T')], /T is a SOW topic/],
  [[all, queue('Q', deadTo('V')), sowTopic('T'), view('V', 'T')], /V is a view/],
  [[all, queue('Q', deadTo('D')), queue('D', over('T')), sowTopic('T')], /D publishes to T, which is a SOW topic/],
  [[all, queue('Q', deadTo('Q'))], /cycle: queue Q -> queue Q\./],
  [[all, queue('Q', over('T'), deadTo('T'))], /cycle: queue Q -> queue Q\./],
  [[all, queue('Q', over('^T'), tag('DefaultPublishTarget', 'T'), deadTo('T.dead'))], /cycle: queue Q -> queue Q\./],
  [[all, queue('A', deadTo('B')), queue('B', over('T'), deadTo('A'))], /cycle: queue A -> queue B -> queue A\./],
  [
    [all, queue('A', over('V'), deadTo('B')), queue('B'), view('V', 'B')],
    /cycle: view V -> queue A -> queue B -> view/,
  ],
  [[all, queue('Q'), queue('D'), action(on('.*'), publish('D'))], /cycle: queue D -> queue D\./],
  [[all, queue('Q'), action(on('Q'), publish('D', '{{AMPS_DAT}}'))], /Data: .*Did you mean \{\{AMPS_DATA\}\}/],
  [[all, queue('Q'), action(on('Q', tag('Reason', 'bored')), publish('D'))], /Reason: .*time_limit/],
  [[all, queue('Q'), action(on('Q'), tag('If'), publish('D'))], /If is not supported/],
  [[journaled('^Q'), queue('Q1'), queue('Q2'), action(on('^Q'), publish('D'))], /D is not journaled/],
])('a dead letter that would be lost, garbled or go round is refused: %#', (parts, reason) => {
  expect(refusals(config(...parts))).toEqual([expect.stringMatching(reason)]);
});
