import { errorMessage } from '@millrace/base';
import { JetStreamApiError } from '@nats-io/jetstream';
import { type NatsConnection, PermissionViolationError } from '@nats-io/transport-node';

/** The mux for replies, the roster, the bus, snapshots and one consumer. */
const SUBSCRIPTIONS_MIN = 5;

const FULL =
  /insufficient (storage )?resources|insufficient storage|resource limits exceeded|maximum bytes exceeded|no space left/i;
const TOO_LARGE = /exceeds account limit max stream bytes/i;

/** What NATS says, and what mends it. Its words are matched, since protocol errors and statuses have no codes. */
const FIXES: [said: RegExp, fix: string][] = [
  [FULL, "NATS's store is full. Free some of it, or raise the server's max_file_store or the account's max_file."],
  [TOO_LARGE, "Raise the account's disk_max_stream_bytes."],
  [/insufficient memory/i, "Raise the server's max_memory_store, or the account's max_mem."],
  [/maximum number of streams/i, "Raise the account's max_streams, or delete a stream."],
  [/maximum consumers/i, 'Raise max_consumers, on the account and the stream, to twice the number of instances.'],
  [/maximum (account active )?connections/i, 'Raise max_connections, on the server and the account.'],
  [/maximum subscriptions/i, `Raise max_subscriptions to ${SUBSCRIPTIONS_MIN} or more for each instance.`],
  [/maximum control line/i, "Raise the server's max_control_line to its default of 4096."],
  [/max(imum|_)? ?payload/i, 'Give every NATS node the same max_payload, and restart this instance.'],
  [/message size exceeds maximum/i, "Raise the stream's max_msg_size, or restart this instance."],
  [/maximum messages/i, "Set the stream's max_msgs and max_msgs_per_subject to -1."],
  [/slow consumer/i, "Raise the server's max_pending and write_deadline to their defaults, 64MB and 10s."],
  [/tiered limit/i, 'Give the account limits for the tier R3, or for R1 on a single NATS server.'],
  [/not enabled for (this )?account/i, 'Enable JetStream for the account of this NATS user.'],
  [/subjects overlap/i, 'Another stream takes its subject. Choose another <Stream> in <Replication>.'],
  [
    /stream not found/i,
    'The stream has been deleted. Stop every instance, and seed a new one from the longest journal.',
  ],
  [/sealed/i, 'A sealed stream cannot be written again. Seed a new <Stream> from the longest journal.'],
  [/authentication (expired|revoked)|authorization violation/i, 'Renew the credentials, and restart this instance.'],
];

/** The error with its fix, if it comes from a limit or a setting that an operator must change. */
export function explain(error: unknown): string | undefined {
  const denied = denial(error);
  if (denied) {
    const action = denied.operation === 'publish' ? 'publish' : 'subscribe';
    return `The NATS user may not ${action} to ${denied.subject}. Allow it the subjects that docs/cluster.md lists.`;
  }
  const said = errorMessage(error);
  const fix = FIXES.find(([pattern]) => pattern.test(said))?.[1];
  return fix && `NATS says "${said}". ${fix}`;
}

export function denial(error: unknown): PermissionViolationError | undefined {
  if (error instanceof PermissionViolationError) return error;
  return error instanceof Error ? denial(error.cause) : undefined;
}

export function isFull(error: unknown): boolean {
  return error instanceof JetStreamApiError && FULL.test(error.message);
}

/** Whether the server is older than 2.10, whose streams lose entries in ways that later ones do not. */
export function isOldServer({ info }: NatsConnection): boolean {
  return /^2\.\d\./.test(info?.version ?? '');
}

/** Whether NATS might take a stream with a lower `max_bytes`. */
export function wantsSmaller(error: unknown): boolean {
  return isFull(error) || TOO_LARGE.test(errorMessage(error));
}
