// One worker process. It tells the demo when it starts and finishes each job.
import { setTimeout as delay } from 'node:timers/promises';
import { connect } from 'millrace/client';

const [url, queue, name] = process.argv.slice(2);
process.on('disconnect', () => process.exit());

const client = await connect(url, { name });
await client.consume(queue, async ({ data, deliveryCount }) => {
  process.send({ event: 'started', job: data.job, deliveryCount });
  await delay(data.workMs);
  process.send({ event: 'finished', job: data.job, deliveryCount });
  // Returning acks the message. Until then, the queue holds it for whoever comes next.
});
process.send({ event: 'ready' });
