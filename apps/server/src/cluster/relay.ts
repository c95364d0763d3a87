import { systemClock } from '@millrace/base';
import type { Link, LinkListener, Peer } from '@millrace/protocol';
import type { Pipe } from './pipe.ts';
import type { Pipes } from './pipes.ts';

/** While a client's large frame comes in, the leader hears of it about this often. */
const ACTIVITY_MS = 50;

/** What the leader must know of a client that is connected to another instance. */
type ClientGreeting = Peer & { kind: 'client'; instance: string };

/**
 * A pipe carries a client, or asks for the status as one instance sees it. With `sliced`, the queues of a status come
 * first, in arrays. A leader of the first release sends it whole.
 */
export type Greeting = ClientGreeting | { kind: 'status'; instance: string; sliced?: boolean };

/** A follower's end: carries a client's frames to the leader and back, unread. */
export function relayTo(pipes: Pipes<Greeting>, leader: string, link: Link, instance: string): LinkListener {
  const { address, host, certificateName } = link;
  const pipe = pipes.open(
    leader,
    { kind: 'client', address, host, certificateName, instance },
    {
      onFrame: (frame, taken) => link.send(frame, taken),
      onEnd(how) {
        link.resume();
        link[how]();
      },
    },
  );
  let paused = false;
  let toldAtMs = 0;
  return {
    onActivity() {
      if (systemClock.monotonicMs() - toldAtMs < ACTIVITY_MS) return;
      toldAtMs = systemClock.monotonicMs();
      pipe.showActivity();
    },
    onFrame(frame) {
      toldAtMs = systemClock.monotonicMs();
      pipe.send(frame, () => {
        if (!paused || pipe.congested) return;
        paused = false;
        link.resume();
      });
      if (!pipe.congested) return;
      paused = true;
      link.pause();
    },
    onClose: () => pipe.close(),
  };
}

/** The leader's end: makes a link of a pipe, so that the broker serves the client as one of its own. */
export function serveRelayed(
  pipe: Pipe,
  greeting: ClientGreeting,
  connect: (link: Link) => LinkListener | undefined,
): void {
  /** While paused, the frames that have come are not acknowledged, so that the window fills. */
  let withheld: (() => void)[] | undefined;
  let listener: LinkListener | undefined;
  pipe.listener = {
    onActivity: () => listener?.onActivity(),
    onFrame(frame, taken) {
      listener?.onFrame(frame);
      if (withheld) withheld.push(taken);
      else taken();
    },
    // The follower closes the pipe when its client goes. Any other end is a failure within the cluster.
    onEnd: (how) => listener?.onClose(how === 'close' ? undefined : 'interrupted'),
  };
  listener = connect({
    ...greeting,
    send: (frame, onWritten) => pipe.send(frame, onWritten),
    pause() {
      withheld ??= [];
    },
    resume() {
      for (const taken of withheld ?? []) taken();
      withheld = undefined;
    },
    close: () => pipe.close(),
    destroy: () => pipe.destroy(),
  });
}
