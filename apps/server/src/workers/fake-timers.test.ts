import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mock } from 'node:test';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../testing/fixture.ts';
import { request } from '../transport/testing/requests.ts';

const FAKES = {
  vitest: { enable: () => vi.useFakeTimers(), tick: (ms) => vi.advanceTimersByTime(ms), reset: vi.useRealTimers },
  'node:test': {
    enable: () => mock.timers.enable(),
    tick: (ms) => mock.timers.tick(ms),
    reset: () => mock.timers.reset(),
  },
};

describe.each(Object.keys(FAKES))('under the fake timers of %s', (name) => {
  test.each(['import', 'start', 'connect', 'publish'])('enabled before the %s, every call settles', async (step) => {
    const { enable, tick, reset } = FAKES[name];
    const before = (next) => next === step && enable();
    const data = mkdtempSync(join(tmpdir(), 'millrace-'));
    onTestFinished(() => {
      reset();
      rmSync(data, { recursive: true, force: true });
    });
    vi.resetModules();
    before('import');
    const { connect } = await import('@millrace/client');
    const { startServer } = await import('../start-server.ts');
    before('start');
    const server = await startServer({ queues: ['q'], data, listen: '127.0.0.1:0', admin: '127.0.0.1:0' });
    before('connect');
    const client = await connect(server.url);
    const disconnected = vi.fn();
    client.on('disconnected', disconnected);
    before('publish');
    await client.publish('q', 'late', { delayMs: 20, expirationMs: 60_000 });
    tick(3_600_000);
    const message = await new Promise((resolve) => client.consume('q', resolve));
    expect(message.data).toBe('late');
    await client.flush();
    expect((await client.status()).queues).toMatchObject([{ totals: { acked: 1 } }]);
    await client.close();
    await server.close();
    expect(disconnected).not.toHaveBeenCalled();
  });

  test('the admin port answers, and a poll for work ends when its wait does', async () => {
    const { server } = await serve({ queues: [{ Name: 'q', LeasePeriod: '1m' }] });
    onTestFinished(() => FAKES[name].reset());
    FAKES[name].enable();
    expect(JSON.parse((await request(`${server.adminUrl}/api/queues`)).body)).toMatchObject([{ name: 'q' }]);
    const polled = await request(`${server.adminUrl}/api/queues/q/leases`, { method: 'POST' });
    expect(JSON.parse(polled.body)).toEqual({ messages: [] });
  });
});
