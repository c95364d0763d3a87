import { expect, test } from 'vitest';
import { refuseOrigin } from './origin.ts';

const allowed = ['https://app.example.com'];

test.each([
  undefined,
  'http://localhost',
  'https://localhost:5173',
  'http://127.8.0.1:8080',
  'http://[::1]:3000',
  ...allowed,
])('the origin %s passes', (origin) => expect(refuseOrigin(origin, allowed)).toBeUndefined());

test.each([
  'null',
  '',
  'http://localhost.evil.example',
  'http://127.0.0.1.evil.example',
  'http://localhost@evil.example',
  'http://evil.example@localhost',
  'http://app.example.com',
  'https://app.example.com:8443',
  'https://app.example.com.evil.example',
  'file://localhost',
])('the origin "%s" is refused', (origin) => expect(refuseOrigin(origin, allowed)).toContain('<AllowedOrigin>'));
