// Logs each delivery and each confirmed ack to a file that all workers append to, which puts them in one order.
import { createHash } from 'node:crypto';
import { openSync, writeSync } from 'node:fs';
import { connect } from '@millrace/client';

const [url, queue, logPath, holdAfter] = process.argv.slice(2);
const log = openSync(logPath, 'a');
const client = await connect(url);
const subscription = await client.subscribe(queue, { maxBacklog: 100 });
client.on('connected', () => console.log('reconnected'));
console.log('ready');

let received = 0;
for await (const message of subscription) {
  // A worker that is to be killed first takes leases that it will never settle.
  if (holdAfter && ++received > Number(holdAfter)) {
    console.log(`holding ${message.bookmark}`);
    continue;
  }
  writeSync(log, `processed ${message.bookmark} ${createHash('sha1').update(message.bytes).digest('hex')}\n`);
  message.ack().then(({ status }) => status === 'done' && writeSync(log, `acked ${message.bookmark}\n`));
}
