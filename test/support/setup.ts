import { beforeEach } from 'vitest';
import { forgetWarnings } from '../../src/ir/errors.js';

// A warning is given once in a process, and test files share theirs.
beforeEach(forgetWarnings);
