/** The packages that scripts/check-browser borrows from this folder, where they are installed. */
export { chromium, type Browser, type Page } from 'playwright-core';
export * as vite from 'vite';
