import type { Report } from './report.ts';
import { childText, type Element, isNamed } from './xml/element.ts';

/** Elements that would change what a user gets, so that ignoring them is not safe, by the section they stand in. */
export const UNSUPPORTED = {
  sowTopic: ['Enrichment', 'History', 'KeyGenerator', 'Pattern'],
  view: ['JoinNullEquivalency'],
  sow: ['GroupLocalQueue'],
  journalTopic: ['Filter'],
  listener: ['Certificate', 'PrivateKey', 'VerifyClient', 'Ciphers', 'CAFile', 'CAPath', 'TransportFilter'],
};

const SECURITY = ['Authentication', 'Entitlement', 'Authenticator'];

/** Refused wherever they stand, even inside a section that is otherwise ignored. */
export const SAFEGUARDS = [...SECURITY, 'Replication'];

export function refuseSafeguards(parent: Element, report: Report): void {
  for (const child of parent.children) {
    if (isNamed(child, 'Replication')) {
      report.problem(
        child,
        'Replication is not supported by this version, and the server will not pretend to keep copies.',
        'Remove <Replication> to run one instance on its own journal.',
      );
    } else if (isNamed(child, ...SECURITY)) {
      const module = childText(child, 'Module');
      report.problem(
        child,
        `${child.element}${module ? ` (module ${module})` : ''} is not supported by this version, ` +
          'and the server will not start unprotected.',
        'Remove it only if everyone who can reach the server may read and write every topic.',
      );
    } else {
      refuseSafeguards(child, report);
    }
  }
}
