import { formatNumber } from '../report.ts';
import { runClient } from '../run-client.ts';
import type { Figures } from '../workloads/workloads.ts';
import { compare, type Scenario } from './scenario.ts';

// Transient, so that the disk does not hide the cost of the views.
const TOPICS = ['Trades', 'Orders', 'Customers'].map(
  (name) => `<Topic>
    <Name>${name}</Name><MessageType>json</MessageType><Key>/id</Key><Durability>transient</Durability>
  </Topic>`,
);

export const VIEWS_CONFIG = `<AMPSConfig><SOW>
  ${TOPICS.join('\n')}
  <View>
    <Name>DeskTotals</Name><MessageType>json</MessageType>
    <UnderlyingTopic>Trades</UnderlyingTopic>
    <Projection>
      <Field>/desk</Field>
      <Field>SUM(/qty) AS /sum</Field>
      <Field>MIN(/qty) AS /least</Field>
      <Field>MAX(/qty) AS /most</Field>
    </Projection>
    <Grouping><Field>/desk</Field></Grouping>
  </View>
  <View>
    <Name>NamedOrders</Name><MessageType>json</MessageType>
    <UnderlyingTopic><Join>[Orders]./customer = [Customers]./id</Join></UnderlyingTopic>
    <Projection>
      <Field>[Orders]./id</Field>
      <Field>[Customers]./name</Field>
      <Field>SUM([Orders]./qty) AS /sum</Field>
    </Projection>
    <Grouping><Field>[Orders]./id</Field></Grouping>
  </View>
</SOW></AMPSConfig>`;

export const view: Scenario = {
  name: 'view',
  description: 'one update to a grouped view and to a join view, over that many rows and over a tenth as many',
  defaults: { messages: 100_000, rounds: 3 },
  unit: 'rows',
  isMillraceOnly: true,

  async run(trial) {
    const { system, messages: rows } = trial;
    const fewerRows = Math.ceil(rows / 10);
    const [small, large] = await compare(
      { ...trial, start: () => trial.start({ config: VIEWS_CONFIG }) },
      [fewerRows, rows],
      (server, stored) => runClient(system, server, 'updateViews', rows, { stored }),
    );
    const costs = (kind: string, figure: string): Figures => ({
      [`${kind} µs at ${formatNumber(fewerRows)} rows`]: small[figure]!,
      [`${kind} µs at ${formatNumber(rows)} rows`]: large[figure]!,
      [`${kind} large / small`]: large[figure]! / small[figure]!,
    });
    return { ...costs('grouped', 'groupedUs'), ...costs('join', 'joinUs') };
  },
};
