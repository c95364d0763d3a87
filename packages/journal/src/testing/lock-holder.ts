import { openJournal } from '../index.ts';

// Opens the journal, says how that went, and lives until its input ends. It never closes the journal.
openJournal({ directory: process.argv[2]!, segmentBytes: 1000 }).then(
  () => console.log('open'),
  (error) => console.log(error.code),
);
process.stdin.resume();
