// One step of a chain: passes each message on, signed with its queue's name, and prints its id.
import { connect } from '@millrace/client';

const [url, queue, topic] = process.argv.slice(2);
const client = await connect(url);

for await (const message of await client.subscribe(queue, { maxBacklog: 50 })) {
  const { id, path } = message.data;
  console.log(id);
  message.ack({ publish: [{ topic, data: { id, path: [...path, queue] } }] }).then((outcome) => {
    if (outcome.status === 'refused') throw outcome.error;
  });
}
