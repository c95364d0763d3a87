// Sample data and a mail provider. Replace these with your own database and APIs.

const TENANTS = [
  { name: 'acme', products: ['seats', 'storage', 'support'], contacts: ['ap@acme.example', 'cfo@acme.example'] },
  { name: 'birch', products: ['seats'], contacts: ['owner@birch.example'] },
];
const PRICE_CENTS = { seats: 12_000, storage: 3_450, support: 9_900 };

export async function tenants() {
  return TENANTS;
}

export async function price({ product }) {
  if (!Object.hasOwn(PRICE_CENTS, product)) throw new Error(`There is no price for ${product}.`);
  return PRICE_CENTS[product];
}

/** Posts the mail to MAIL_URL, if that is set. Resolves to `{ retryAfterMs }` if the provider is too busy for it. */
export async function send(mail, { idempotencyKey, signal }) {
  if (process.env.MAIL_URL) {
    const headers = { 'content-type': 'application/json', 'idempotency-key': idempotencyKey };
    const response = await fetch(process.env.MAIL_URL, { method: 'POST', headers, body: JSON.stringify(mail), signal });
    await response.body?.cancel();
    if (response.status === 429) return { retryAfterMs: 1000 * (Number(response.headers.get('retry-after')) || 1) };
    if (!response.ok) throw new Error(`The mail provider answered ${response.status}.`);
  }
  console.log(`mailed ${mail.to}: ${mail.subject}`);
}
