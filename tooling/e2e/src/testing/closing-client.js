// Closes a client that has no server, and then leaves the process to end by itself.
import { once } from 'node:events';
import { connect } from '@millrace/client';

const [url, moment] = process.argv.slice(2);
const report = (error) => console.log(error.code);

if (moment === 'connecting') {
  await connect(url, { timeoutMs: 600_000, signal: AbortSignal.timeout(200) }).catch(report);
} else {
  const client = await connect(url, { timeoutMs: 1000, heartbeatMs: 200 });
  await client.consume('Work', () => {});
  console.log('ready');
  await once(process.stdin.resume(), 'end');
  const publish = client.publish('Work', {}).catch(report);
  await client.close();
  await publish;
}
