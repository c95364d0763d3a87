// The client process of one run: it performs one workload and prints its figures as JSON.
import { connect } from '@millrace/client';
import { systems } from './catalog.ts';
import { type ContentWorkloadName, contentWorkloads } from './content-workloads.ts';
import { type Figures, type WorkloadName, workloads } from './workloads.ts';

const [systemName, address, workload, messages, stored] = process.argv.slice(2);
const system = systems.find(({ name }) => name === systemName)!;
const connections: { close(): Promise<void> }[] = [];
const addresses = address!.split(',');
let opened = 0;

/** Connections take the addresses in turn. */
function opener<Opened extends { close(): Promise<void> }>(open: (address: string) => Promise<Opened>) {
  return async () => {
    const connection = await open(addresses[opened++ % addresses.length]!);
    connections.push(connection);
    return connection;
  };
}

async function perform(): Promise<Figures> {
  if (workload === 'bareStream') return (await import('./bare-stream.ts')).bareStream(addresses, Number(messages));
  return Object.hasOwn(contentWorkloads, workload!)
    ? contentWorkloads[workload as ContentWorkloadName](opener(connect), Number(messages), Number(stored))
    : workloads[workload as WorkloadName](opener(system.connect), Number(messages));
}

const figures = await perform();
await Promise.all(connections.map((connection) => connection.close()));
console.log(JSON.stringify(figures));
