import { randomInt } from 'node:crypto';
import { type JournalOptions, openJournal } from '@millrace/journal';
import { systemClock } from '@millrace/protocol';
import { Broker, type BrokerOptions } from './broker/broker.ts';
import { statusOf } from './broker/status.ts';
import { FULL_ACCESS } from './entitlements/access.ts';
import type { Service, ServiceOptions } from './service.ts';

export function journalOptions({ settings, log }: ServiceOptions): JournalOptions {
  const { directory, segmentBytes } = settings.journal;
  return { directory, segmentBytes, onNotice: (text) => log.warn(text) };
}

/** Opens a broker on the real clock. If that fails, the journal is closed. */
export async function openBroker(options: Omit<BrokerOptions, 'clock' | 'epoch'>): Promise<Broker> {
  try {
    return await Broker.open({ ...options, clock: systemClock, epoch: randomInt(1, 2 ** 48) });
  } catch (error) {
    await options.journal.close();
    throw error;
  }
}

/** A broker on a journal of its own. */
export async function openLocalService(options: ServiceOptions): Promise<Service> {
  const broker = await openBroker({ ...options, journal: await openJournal(journalOptions(options)) });
  return {
    get settings() {
      return broker.context.settings;
    },
    gate: broker.gate,
    connect: (link) => broker.connect(link),
    readiness: () => ({ ready: broker.serving, status: broker.serving ? 'ready' : 'stopping' }),
    status: async () => statusOf(broker.context, FULL_ACCESS),
    reload: (settings) => broker.reload(settings),
    close: () => broker.close(),
  };
}
