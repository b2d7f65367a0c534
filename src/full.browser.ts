import { complete } from './complete.browser.js';

complete();
