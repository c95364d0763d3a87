import { DEFAULT_PORT } from '@millrace/protocol';
import { address, formatAddress, isLoopback, LOOPBACK } from './address.ts';
import { flagPlace, mention, type Place } from './config-error.ts';
import { list, required, value } from './fields.ts';
import { readSection } from './read-section.ts';
import { type Report, ValueError } from './report.ts';
import type { Address } from './settings.ts';
import { UNSUPPORTED } from './unsupported.ts';
import { keyword, plainText } from './values.ts';
import { childText, type Element } from './xml/element.ts';

const ADMIN_PORT_DEFAULT = 8085;

export interface Listener {
  name: string;
  address: Address;
  place: Place;
}

const TRANSPORTS = { fields: { Transport: list() }, closed: true };

const TRANSPORT = {
  fields: {
    Name: value(plainText),
    Type: value(transportType),
    Protocol: value(protocol),
    // Accepted and unused: each connection chooses its own message type.
    MessageType: value(plainText),
    InetAddr: required(value(address), String(DEFAULT_PORT)),
  },
  ignored: ['ReuseAddr', 'MessageMemoryLimit', 'MessageDiskLimit', 'MessageDiskPath', 'ClientMaxCapacity'],
  unsupported: UNSUPPORTED.listener,
};

const ADMIN = {
  fields: { InetAddr: value(address) },
  ignored: ['FileName', 'Interval', 'SQLTransport', 'WWWAuthenticate', 'ExternalInetAddr', 'Header'],
  unsupported: UNSUPPORTED.listener,
};

export function readTransports(section: Element | undefined, report: Report): Listener[] {
  const written = readSection(section, TRANSPORTS, report).values.Transport.filter((element) => {
    if (!/^amps-replication/i.test(childText(element, 'Type') ?? '')) return true;
    report.notice(element, 'Ignored: a replication transport is not served, so no other instance can replicate here.');
    return false;
  });
  if (written.length === 0) return [byDefault('default', DEFAULT_PORT, 'the default client address')];
  return written.flatMap((element, index) => {
    const { values, at } = readSection(element, TRANSPORT, report);
    const name = values.Name ?? `transport-${index + 1}`;
    return values.InetAddr ? [{ name, address: values.InetAddr, place: at.InetAddr! }] : [];
  });
}

export function readAdmin(section: Element | undefined, report: Report): Listener {
  const { values, at } = readSection(section, ADMIN, report);
  if (values.InetAddr) return { name: 'admin', address: values.InetAddr, place: at.InetAddr! };
  return byDefault('admin', ADMIN_PORT_DEFAULT, 'the default admin address');
}

/** Takes the listeners that will really open, once flags have replaced the file's. */
export function checkListeners(listeners: Listener[], report: Report): void {
  const byPort = new Map<number, Listener>();
  for (const listener of listeners) {
    const { port } = listener.address;
    const earlier = byPort.get(port);
    if (earlier && port !== 0) {
      const [blamed, other] = earlier.place.file && !listener.place.file ? [earlier, listener] : [listener, earlier];
      const message = `Port ${port} is also used by ${mention(other.place)}.`;
      report.problem(blamed.place, message, 'Give each transport and the admin page a port of its own.');
    }
    byPort.set(port, earlier ?? listener);
    if (isLoopback(listener.address)) continue;
    report.notice(
      listener.place,
      `Warning: ${formatAddress(listener.address)} has no authentication, so whoever can reach it has full access.`,
    );
  }
}

function byDefault(name: string, port: number, description: string): Listener {
  return { name, address: { host: LOOPBACK, port }, place: flagPlace(description) };
}

function transportType(text: string): 'tcp' {
  if (/^tcps$/i.test(text)) {
    throw new ValueError(
      'TLS (tcps) is not supported by this version, and the server will not serve plain text in its place.',
      'Write tcp, and end TLS at a proxy in front of the server.',
    );
  }
  return keyword('tcp')(text);
}

function protocol(text: string): string {
  if (!/^stomp$/i.test(text)) return text;
  throw new ValueError('STOMP is not supported by this version.', 'Remove <Protocol> to serve Millrace clients here.');
}
