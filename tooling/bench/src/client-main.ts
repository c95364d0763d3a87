// The client process of one run: it performs one workload and prints its figures as JSON.
import { connect } from '@millrace/client';
import { systems } from './catalog.ts';
import { type ContentWorkloadName, contentWorkloads } from './content-workloads.ts';
import { type WorkloadName, workloads } from './workloads.ts';

const [systemName, address, workload, messages, stored] = process.argv.slice(2);
const system = systems.find(({ name }) => name === systemName)!;
const connections: { close(): Promise<void> }[] = [];

function opener<Opened extends { close(): Promise<void> }>(open: (address: string) => Promise<Opened>) {
  return async () => {
    const connection = await open(address!);
    connections.push(connection);
    return connection;
  };
}

const figures = Object.hasOwn(contentWorkloads, workload!)
  ? await contentWorkloads[workload as ContentWorkloadName](opener(connect), Number(messages), Number(stored))
  : await workloads[workload as WorkloadName](opener(system.connect), Number(messages));
await Promise.all(connections.map((connection) => connection.close()));
console.log(JSON.stringify(figures));
