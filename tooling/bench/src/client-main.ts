// The client process of one run: it performs one workload and prints its figures as JSON.
import { systems } from './catalog.ts';
import type { Connection } from './systems/system.ts';
import { type WorkloadName, workloads } from './workloads.ts';

const [systemName, address, workload, messages] = process.argv.slice(2);
const system = systems.find(({ name }) => name === systemName)!;
const connections: Connection[] = [];

async function open(): Promise<Connection> {
  const connection = await system.connect(address!);
  connections.push(connection);
  return connection;
}

const figures = await workloads[workload as WorkloadName](open, Number(messages));
await Promise.all(connections.map((connection) => connection.close()));
console.log(JSON.stringify(figures));
