export { repairJournal } from './repair-journal.ts';
export type { CareOptions, Damage, Finding, Loss, RepairReport, VerifyReport } from './report.ts';
export { type ScannedSpan, scanJournal } from './scan-journal.ts';
export { verifyJournal } from './verify-journal.ts';
