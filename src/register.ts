// For `node --import ts-whoops/register app.js`.
import { armFatalReport } from './process/hooks/fatal-report.ts'
import { preload } from './process/hooks/turns.ts'
import { Whoops } from './whoops.ts'

armFatalReport()
preload(() => new Whoops())
