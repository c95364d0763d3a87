import type { MillraceError } from '@millrace/base';
import type { Command } from './commands.ts';
import type { ServerEvent } from './events.ts';
import { decodeCommands, decodeFrame, encodeFrame, type FrameEntry } from './frame.ts';
import { PART_BYTES } from './limits.ts';
import type { CommandListener, EventLink, Link, LinkListener } from './link.ts';

/** Serves a link that carries frames from something that deals in commands and events. */
export function serveFrames(
  link: Link,
  open: (link: EventLink) => CommandListener | undefined,
): LinkListener | undefined {
  /** A browser sees only whole frames, so a large one goes in parts, each of which shows that the server lives. */
  let inParts: boolean | undefined;
  const listener = open({
    ...link,
    send(events, onWritten) {
      let frame = encodeFrame(events);
      if (inParts && frame.length > PART_BYTES) {
        for (; frame.length > PART_BYTES; frame = frame.subarray(PART_BYTES)) {
          link.send(encodeFrame([{ op: 'part', bytes: frame.subarray(0, PART_BYTES), more: true }]), () => {});
        }
        frame = encodeFrame([{ op: 'part', bytes: frame }]);
      }
      link.send(frame, onWritten);
    },
  });
  return (
    listener && {
      onActivity: listener.onActivity,
      onClose: listener.onClose,
      onFrame(frame) {
        let entries: FrameEntry[];
        try {
          entries = decodeCommands(frame);
        } catch (error) {
          return listener.onCommands(error as MillraceError);
        }
        if (inParts === undefined && entries[0]) inParts = entries[0].parts === true;
        listener.onCommands(entries);
      },
    }
  );
}

/** The reverse: serves a link that carries events from something that takes only frames, as a relay does. */
export function serveEvents(
  link: EventLink,
  connect: (link: Link) => LinkListener | undefined,
): CommandListener | undefined {
  const listener = connect({
    ...link,
    send: (frame, onWritten) => link.send(decodeFrame(frame) as unknown as ServerEvent[], onWritten),
  });
  return listener && { ...listener, onCommands: (entries) => listener.onFrame(encodeFrame(entries as Command[])) };
}
