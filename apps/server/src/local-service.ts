import { openJournal } from '@millrace/journal';
import { statusOf } from './broker/status.ts';
import { FULL_ACCESS } from './entitlements/access.ts';
import { journalOptions, openBroker } from './open-broker.ts';
import type { Service, ServiceOptions } from './service.ts';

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
