import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { JSON_TYPE } from './load.ts';
import { scratch, serve } from './processes.ts';

/** Starts a server and a page for its console. Any script error, breach of the content policy or request to another origin fails the test. */
export async function openConsole(browser, extra = '') {
  const config = join(scratch(), 'millrace.xml');
  writeFileSync(
    config,
    `<AMPSConfig>${extra}
      <TransactionLog><Topic><Name>Work</Name>${JSON_TYPE}</Topic><Topic><Name>Dead</Name>${JSON_TYPE}</Topic></TransactionLog>
      <SOW>
        <Queue><Name>Work</Name>${JSON_TYPE}<MaxDeliveries>1</MaxDeliveries><DeadLetterTopic>Dead</DeadLetterTopic></Queue>
        <Queue><Name>Dead</Name>${JSON_TYPE}</Queue>
        <View><Name>Totals</Name>${JSON_TYPE}<UnderlyingTopic>Work</UnderlyingTopic>
          <Projection><Field>/region</Field><Field>SUM(/amount) AS /total</Field></Projection>
          <Grouping><Field>/region</Field></Grouping></View>
      </SOW></AMPSConfig>`,
  );
  const server = await serve([config]);
  const page = await browser.newPage();
  page.setDefaultTimeout(15_000);
  const faults = [];
  const traffic = { receivedText: '', sentText: '' };
  page.on('websocket', (socket) => {
    socket.on('framesent', ({ payload }) => (traffic.sentText += payload.toString('latin1')));
    socket.on('framereceived', ({ payload }) => (traffic.receivedText += payload.toString('latin1')));
  });
  page.on('dialog', (dialog) => faults.push(dialog.message()));
  const checkOrigin = (request) =>
    new URL(request.url()).host === new URL(server.adminUrl).host || faults.push(request.url());
  page.on('request', checkOrigin).on('websocket', checkOrigin);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  return {
    server,
    page,
    traffic,
    press: (name, within = page) => within.getByRole('button', { name, exact: true }).click(),
    rows: (name) => page.getByRole('table', { name }).locator('tbody tr'),
    tab: (name) => page.getByRole('link', { name: new RegExp(`^${name}`) }).click(),
    visit: (route) => page.goto(`${server.adminUrl}#/${route}`),
    see: (text) => page.getByText(text).first().waitFor(),
  };
}
