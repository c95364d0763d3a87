import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { chromiumPath, launchChromium } from './testing/chromium.ts';
import { openConsole } from './testing/console-page.ts';
import { clientOf, held, times } from './testing/load.ts';
import { until } from './testing/processes.ts';

const HOSTILE = '<img src=x onerror=alert(1)>';
const HOUR = 3_600_000;
const SOON = { timeout: 15_000 };

/** Fails each message that the queue has ready, with the error that its body names, and gives up on the doomed. */
async function failAll(client, queue, count) {
  const subscription = await client.subscribe(queue, { maxBacklog: count });
  const deliveries = subscription[Symbol.asyncIterator]();
  const settled = [];
  while (settled.length < count) {
    const { value: message } = await deliveries.next();
    settled.push(message[message.data.doomed ? 'expire' : 'cancel']({ error: message.data.error }));
  }
  await Promise.all(settled);
  await subscription.close();
}

describe.skipIf(!chromiumPath)('the console', () => {
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  const open = (extra) => openConsole(browser, extra);

  it('plays an incident: finds the commonest error, pauses, removes a job, redrives a group and resumes', async () => {
    const { server, page, visit, see, press, rows, tab } = await open();
    const client = await clientOf(server);
    const [DOWN, SLOW, QUOTED] = ['HTTP 503', 'timeout', 'can\'t open C:\\new\n"hook"'];
    const hooks = await client.defineQueue('hooks', { retryDelayMs: HOUR });
    await client.defineQueue('other', { deadLetterTopic: 'hooks.dead' });
    const jobs = [
      ...times(300, (n) => ({ n, tenant: n % 3, error: n % 6 ? DOWN : SLOW })),
      ...times(12, (n) => ({ n: 300 + n, doomed: true, error: n < 8 ? QUOTED : DOWN })),
    ];
    await Promise.all(jobs.map((job) => hooks.publish(job)));
    await client.publish('other', { doomed: true, error: QUOTED });
    await failAll(client, 'hooks', 312);
    await failAll(client, 'other', 1);
    await until(async () => (await held(server, 'hooks.dead')) === 13);
    const dialog = page.getByRole('dialog');
    const cells = (table, row) => rows(table).nth(row).locator('td').allTextContents();

    await visit('queues');
    await page.getByRole('link', { name: 'hooks', exact: true }).click();
    await expect.poll(() => cells('Failures', 0), SOON).toEqual([DOWN, '250', '4', expect.any(String)]);
    expect((await rows('Failures').first().boundingBox()).y).toBeLessThan(page.viewportSize().height / 2);
    await expect.poll(async () => (await cells('Messages', 0)).slice(2, 4), SOON).toEqual(['1', SLOW]);
    expect(await rows('Messages').count()).toBe(25);
    await press('Next');
    await see('{"n":25,');

    await press('Pause');
    await see('This queue is paused');
    expect((await server.queue('hooks')).paused).toBe(true);

    await page.getByLabel('Break down by').fill('/tenant');
    await press('Break down');
    await press('2', rows('Breakdown').filter({ hasText: '100' }));
    await expect.poll(async () => (await cells('Messages', 1))[0], SOON).toContain('{"n":5,');
    await page.getByLabel('Filter').fill('/n = 77');
    await press('Search');
    await expect.poll(() => rows('Messages').count(), SOON).toBe(1);
    await press('Remove…', rows('Messages'));
    await see('Remove 1 message?');
    await press('Remove', dialog);
    await see('Removed 1 message.');
    expect(await hooks.groups('/n', { filter: '/n IN (76, 77)' })).toMatchObject({ groups: [{ value: '76' }] });

    await press('Redrive…', rows('Failures').filter({ hasText: "can't open" }));
    await see('Redrive 8 dead letters?');
    await press('Redrive', dialog);
    await see('Redrove 8 messages.');
    expect(await server.queue('hooks')).toMatchObject({ available: 8, delayed: 299, dead: 5 });

    await press('Run now…', rows('Failures').filter({ hasText: SLOW }));
    await see('Run 50 delayed messages?');
    await press('Run', dialog);
    await see('Ended the delay of 50 messages.');

    await page.getByLabel('Filter').fill('');
    await press('Search');
    await tab('Dead letters');
    await expect.poll(() => rows('Messages').count(), SOON).toBe(4);
    await press('Redrive', rows('Messages').first());
    await see('Redrove 1 message.');

    await hooks.consume(() => {});
    expect((await server.queue('hooks')).totals.acked).toBe(0);
    await press('Resume');
    await until(async () => (await server.queue('hooks')).totals.acked === 59);
    expect(await server.queue('hooks')).toMatchObject({ paused: false, available: 0, delayed: 249, dead: 4 });
  });

  it("keeps users' text as text on every page", async () => {
    const { server, page, visit, see, press, rows } = await open();
    const client = await clientOf(server, { name: `client${HOSTILE}` });
    const [name, error] = ['<img src=x onerror=alert`1`>', `error${HOSTILE}`];
    const headers = { [`name${HOSTILE}`]: `value${HOSTILE}` };
    const queue = await client.defineQueue(name, { retryDelayMs: HOUR, filter: `/error != '${HOSTILE}'` });
    const [failed, last] = await client.publishAll([
      { topic: name, data: { error, note: `body${HOSTILE}` }, headers },
      { topic: 'Work', data: {}, after: [0] },
    ]);
    await queue.publish({ error, doomed: true });
    await failAll(client, name, 2);
    await queue.publish({ error });
    const subscription = await client.subscribe(name, { maxBacklog: 1 });
    await (await subscription[Symbol.asyncIterator]().next()).value.progress(`progress${HOSTILE}`);
    await client.schedule(`schedule${HOSTILE}`, { everyMs: HOUR, topic: name, data: `data${HOSTILE}`, headers });
    await client.publish('Work', { region: `region${HOSTILE}`, amount: 1 });
    async function check(...words) {
      for (const word of words) await see(`${word}${HOSTILE}`);
      expect(await page.locator('main img').count()).toBe(0);
    }
    const of = (text) => `of=${encodeURIComponent(text)}`;

    await visit('queues');
    await page.getByRole('link', { name, exact: true }).waitFor();
    await check();
    await visit(`queues?${of(name)}&tab=all`);
    await rows('Messages').first().getByText('Headers').click();
    await check('body', 'error', 'client', 'progress', 'name', 'value');
    await page.getByLabel('Break down by').fill('/note');
    await press('Break down');
    await rows('Breakdown').getByText(`body${HOSTILE}`).waitFor();
    await press('Redrive…', rows('Failures'));
    await page.getByRole('dialog').getByText(error).waitFor();
    await check();
    await press('Cancel');
    for (const [route, ...words] of [
      [`queues?${of(name)}&tab=dead`, 'error'],
      [`queues?${of(name)}&tab=consumers`, 'client'],
      [`queues?${of(name)}&tab=settings`, "/error != '"],
      [`queues?${of(`missing${HOSTILE}`)}`, 'missing'],
      [`trace?${of(failed.bookmark)}`, 'error', 'client', 'name', 'value'],
      ['schedules', 'schedule', 'data', 'name', 'value'],
      [`trace?${of(last.bookmark)}`, 'error'],
      ['views', 'region'],
    ]) {
      await visit(route);
      await check(...words);
    }
    await visit(`publish?${of(name)}`);
    await page.getByLabel('Headers').fill(`line${HOSTILE}`);
    await press('Publish');
    await check('line');
  });

  it('fetches one page of 1,000 queues, and searches, sorts and pages them on the server', async () => {
    const { server, page, traffic, visit, see, press, rows } = await open();
    const client = await clientOf(server);
    const names = times(1000, (n) => `tenant-${String(n).padStart(4, '0')}`);
    await Promise.all(names.map((name) => client.defineQueue(name, { deadLetterTopic: null })));
    await client.publish(names[777], {});
    const fetched = () => [...new Set(traffic.receivedText.match(/tenant-\d{4}/g))].sort();
    const first = () => rows('Queues').first().getByRole('link').first().textContent();
    await page.setViewportSize({ width: 390, height: 844 });
    await visit('queues?search=tenant');
    await see('1–25 of 1,000');
    expect(fetched()).toEqual(names.slice(0, 25));
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
    await press('Next');
    await see(names[49]);
    expect(fetched()).toEqual(names.slice(0, 50));
    await page.getByLabel('Sort by').selectOption('available');
    await expect.poll(first, SOON).toBe(names[777]);
    await page.getByLabel('Search queues').fill('T-0999');
    await expect.poll(first, SOON).toBe(names[999]);
    await visit(`queues?of=${names[500]}`);
    await see('The queue is empty.');
    await visit('publish');
    await page.locator('datalist option').first().waitFor({ state: 'attached' });
    await visit('cluster');
    await see('This server runs alone');
    expect(fetched()).toEqual([...names.slice(0, 50), names[500], names[777], names[999]]);
  });

  it('groups a large queue once, and not again as its figures are polled or its pages turned', async () => {
    const { server, page, traffic, visit, see, press, rows } = await open();
    const client = await clientOf(server);
    await Promise.all(times(3000, (n) => client.publish('Work', { n, odd: n % 2 === 1 }, { delayMs: HOUR })));
    const asked = (op) => traffic.sentText.split(op).length - 1;
    await visit('queues?of=Work');
    await see('0 to be retried');
    await page.getByLabel('Break down by').fill('/odd');
    await press('Break down');
    await rows('Breakdown').first().waitFor();
    await press('Next');
    await see('{"n":25,');
    const polls = asked('status');
    await until(() => asked('status') >= polls + 2);
    expect(asked('groups')).toBe(2);
    await press('true');
    await see('{"n":1,');
    expect(await rows('Messages').getByText('false').count()).toBe(0);
  });

  it("makes a queue and edits its settings, leaves a file's alone, and removes a schedule", async () => {
    const { server, page, visit, see, press } = await open();
    const client = await clientOf(server);
    const field = (name) => page.getByLabel(name, { exact: true });
    async function create() {
      await visit('new-queue');
      await field('Name').fill('mail');
      await field('maxDeliveries').fill('3');
      await press('Create queue');
    }
    await create();
    await press('Edit settings');
    const before = await client.queue('mail').spec();
    expect(before.maxDeliveries).toBe(3);
    await field('leaseMs').fill('2');
    await field('Unit of leaseMs').selectOption('min');
    await field('rate').fill('10');
    await field('maxDeliveries').fill('');
    await field('priority').fill('/a +');
    await press('Save…');
    await see('Change 4 settings?');
    await press('Change');
    await page.getByRole('alert').getByText('priority').waitFor();
    await field('priority').fill('');
    await client.defineQueue('mail', { ...before, maxCancels: 7 });
    await press('Save…');
    await press('Change');
    await see('Changed 3 settings.');
    const after = { ...before, leaseMs: 120_000, rate: { limit: 10, perMs: 1000 }, maxDeliveries: null, maxCancels: 7 };
    await create();
    await see('There is already a queue');
    expect(await client.queue('mail').spec()).toEqual(after);

    await visit('queues?of=Work&tab=settings');
    await see("belongs to the server's configuration file");
    expect(await page.getByRole('button', { name: 'Edit settings' }).count()).toBe(0);

    await client.schedule('digest', { cron: '0 9 * * 1-5', topic: 'mail', data: {} });
    await visit('schedules');
    await see('0 9 * * 1-5');
    await press('Remove…');
    await press('Remove');
    await see('Removed the schedule digest.');
    expect(await client.schedules()).toEqual([]);
  });

  it('marks a mistake in a filter, and removes the matches by keyboard only after confirmation', async () => {
    const { server, page, visit, see, rows } = await open();
    const client = await clientOf(server);
    await Promise.all([1, 2, 3].map((id) => client.publish('Work', { id })));
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const tabTo = (selector) =>
      until(async () => {
        await press('Tab');
        return (await page.locator(selector).count()) === 1;
      });
    await visit('queues?of=Work');
    await see('{"id":3}');
    await tabTo('[name=filter]:focus');
    await page.keyboard.type('/id > ) 1\n');
    await see('column 7');
    expect(await page.locator('mark').textContent()).toBe(')');
    await press('ControlOrMeta+a');
    await page.keyboard.type('/id > 1\n');
    await expect.poll(() => rows('Messages').count(), SOON).toBe(2);
    await tabTo('button:focus:text("Remove matches")');
    for (const answer of [['Escape'], ['Enter'], ['Tab', 'Enter']]) {
      expect(await held(server)).toBe(3);
      await press('Enter');
      await see('Remove 2 messages?');
      await press(...answer);
      await page.locator('dialog').waitFor({ state: 'detached' });
    }
    await see('Removed 2 messages.');
    expect(await held(server)).toBe(1);
  });

  it('refuses bad JSON, publishes good JSON, and follows a view', async () => {
    const { server, page, visit, see } = await open();
    await visit('publish?of=Work');
    for (const [body, answer] of [
      ['{"region":', 'not JSON'],
      ['{"region":"EU","amount":2}', 'Stored as'],
    ]) {
      await page.getByLabel('Body').fill(body);
      await page.getByRole('button', { name: 'Publish' }).click();
      await see(answer);
    }
    await visit('views');
    await see('"total":2');
    await (await clientOf(server)).publish('Work', { region: 'EU', amount: 5 });
    await see('"total":7');
  });

  it('opens each of two tables that share a name', async () => {
    const topic = (type, key) => `<Topic><Name>Twin</Name><MessageType>${type}</MessageType><Key>${key}</Key></Topic>`;
    const { server, visit, see, rows } = await open(`<SOW>${topic('json', '/id')}${topic('xml', '/row/id')}</SOW>`);
    await (await clientOf(server)).publish('Twin', { id: 'in-json' });
    await (await clientOf(server, { messageType: 'xml' })).publish('Twin', '<row><id>in-xml</id></row>');
    await visit('views');
    for (const type of ['xml', 'json']) {
      await rows('Views and SOW topics')
        .filter({ hasText: 'Twin' })
        .filter({ hasText: type })
        .getByRole('link')
        .click();
      await see(`in-${type}`);
    }
  });

  it('shows a pause and a rate, and traces deferrals, replacements, results and flows', async () => {
    const { server, page, visit, see } = await open();
    const client = await clientOf(server);
    const trace = ({ bookmark }) => visit(`trace?of=${encodeURIComponent(bookmark)}`);
    const slow = await client.defineQueue('slow', { rate: { limit: 2, perMs: 1e7 } });
    const replaced = await slow.publish(0, { replaceKey: 'k' });
    const job = await slow.publish(1, { replaceKey: 'k', keepResult: true });
    const deliveries = (await client.subscribe('slow', { maxBacklog: 1 }))[Symbol.asyncIterator]();
    await (await deliveries.next()).value.cancel({ delayMs: 1, attempt: false });
    await (await deliveries.next()).value.ack({ result: 42 });
    await client.queue('Work').pause();
    const [part, last] = await client.publishAll([
      { topic: 'Work', data: {} },
      { topic: 'slow', data: {}, after: [0] },
    ]);
    await visit('queues');
    await page.getByRole('row', { name: /^Work paused/ }).waitFor();
    await page.getByRole('row', { name: /^slow throttled/ }).waitFor();
    await visit('queues?of=Work');
    await see('This queue is paused');
    await trace(replaced);
    await see(`Replaced by a later message: ${job.bookmark}`);
    await trace(job);
    await see('Deferred until');
    await see('with a result of 2 B');
    await trace(last);
    await see('It waits for 1 of its 1 part');
    await page.getByRole('link', { name: part.bookmark }).click();
    await see('because the queue is paused');
  });

  it('asks for a logon, and stores no password', async () => {
    const user = '<User><Name>ops</Name><Password>s3cret</Password><Admin>true</Admin></User>';
    const { page, visit, see } = await open(`<Authentication>${user}</Authentication>`);
    await visit('queues');
    await page.getByLabel('User').fill('ops');
    await page.getByLabel('Password').fill('wrong');
    await page.keyboard.press('Enter');
    await page.getByRole('alert').waitFor();
    await page.getByLabel('Password').fill('s3cret');
    await page.keyboard.press('Enter');
    await see('Work');
    expect(JSON.stringify(await page.context().storageState())).not.toContain('s3cret');
    await page.getByRole('button', { name: 'Log off ops' }).click();
    await page.getByLabel('Password').waitFor();
  });
});
