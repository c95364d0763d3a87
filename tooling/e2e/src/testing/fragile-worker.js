// Prints and acks each message of Work, but dies on one that is poison.
import { writeSync } from 'node:fs';
import { connect } from '@millrace/client';

const client = await connect(process.argv[2], { name: 'fragile' });

for await (const message of await client.subscribe('Work', { maxBacklog: 10 })) {
  if (message.data.poison) {
    writeSync(1, `poison ${message.bookmark} ${message.deliveryCount}\n`);
    process.kill(process.pid, 'SIGKILL');
  }
  writeSync(1, `processed ${message.data.id}\n`);
  await message.ack();
}
