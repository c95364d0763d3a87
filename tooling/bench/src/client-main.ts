// The client process of one run: it performs one workload and prints its figures as JSON.
import { connect } from '@millrace/client';
import { systems } from './catalog.ts';
import { type ContentWorkloadName, contentWorkloads } from './workloads/content-workloads.ts';
import { timeJobs } from './workloads/job-workloads.ts';
import { type Figures, type Task, type WorkloadName, workloads } from './workloads/workloads.ts';

const [systemName, addressList, workload, taskText] = process.argv.slice(2) as [string, string, string, string];
const system = systems.find(({ name }) => name === systemName)!;
const task: Task = JSON.parse(taskText);
const addresses = addressList.split(',');
let opened = 0;

/** Connections take the addresses in turn. */
const nextAddress = (): string => addresses[opened++ % addresses.length]!;

async function perform(): Promise<Figures> {
  if (workload === 'bareStream')
    return (await import('./workloads/bare-stream.ts')).bareStream(addresses, task.messages);
  if (workload === 'request' || workload === 'flow') return timeJobs(system, nextAddress(), workload, task);
  return Object.hasOwn(contentWorkloads, workload)
    ? contentWorkloads[workload as ContentWorkloadName](() => connect(nextAddress()), task)
    : workloads[workload as WorkloadName](() => system.connect(nextAddress(), task.shape), task);
}

// The exit closes the connections, some of which are blocked in a read.
process.stdout.write(JSON.stringify(await perform()), () => process.exit());
