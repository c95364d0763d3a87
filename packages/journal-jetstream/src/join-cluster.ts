import { errorMessage, MillraceError } from '@millrace/base';
import { ClusterMember } from './cluster-member.ts';
import type { ClusterOptions, Member } from './member.ts';
import { connectNats } from './nats/connect-nats.ts';
import { explain, isOldServer } from './nats/explain.ts';
import { STREAM_BYTES_MIN } from './nats/stream-config.ts';
import { Troubles } from './nats/troubles.ts';
import { Replica } from './replica.ts';
import { Stream } from './stream.ts';

/** Opens this instance's journal and joins the cluster. The member copies the stream while its `lead` is pending. */
export async function joinCluster(options: ClusterOptions): Promise<Member> {
  const { nats, name, streamBytesMax } = options;
  if (!/^[\w-]+$/.test(nats.stream)) {
    throw new MillraceError('bad_config', `A stream's name holds letters, digits, "_" and "-", not "${nats.stream}".`);
  }
  if (nats.servers.length === 0) throw new MillraceError('bad_config', 'Name at least one NATS server.');
  if (streamBytesMax !== undefined && !(streamBytesMax >= STREAM_BYTES_MIN)) {
    throw new MillraceError(
      'bad_config',
      `streamBytesMax must be at least ${STREAM_BYTES_MIN}, not ${streamBytesMax}.`,
    );
  }
  const replica = await Replica.open(options.journal);
  const opened: { close(): Promise<void> }[] = [replica];
  const troubles = new Troubles((text) => replica.notice(text));
  try {
    const nodes = await connectNats(nats, name);
    opened.unshift(nodes.connection);
    void troubles.watch(nodes.connection);
    const { cluster, version } = nodes.connection.info ?? {};
    if (cluster && isOldServer(nodes.connection)) {
      replica.notice(`NATS ${version} can lose confirmed entries after a partition or a power cut. Use 2.10 or later.`);
    }
    const member = new ClusterMember(await Stream.open(nodes, nats.stream, troubles, streamBytesMax), replica, options);
    opened.unshift(member);
    await member.enter();
    return member;
  } catch (cause) {
    troubles.leave();
    for (const each of opened) await each.close();
    if (cause instanceof MillraceError) throw cause;
    throw new MillraceError('unavailable', `Could not join the cluster: ${explain(cause) ?? errorMessage(cause)}`, {
      cause,
    });
  }
}
