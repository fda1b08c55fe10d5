// A handler stack of your own. Run `node handler-stack.js`, then try /, /account and /api/stock.
import express from 'express'
import { jsonHandler, pageHandler, Whoops, when } from 'ts-whoops'
import { errorHandler } from 'ts-whoops/express'

class SignInNeeded extends Error {}

/** Returns nothing, so the next handler goes on with the edited report. */
function annotate({ report }) {
  report.error.frames = report.error.frames.filter((frame) => frame.origin !== 'runtime')
  const [top] = report.error.frames
  if (top) top.comments = [{ scope: 'runbook', text: 'Start at https://wiki.shop.example/stock' }]
}

const tersely = jsonHandler({ always: true, trace: false })
const forTheApi = (incident) =>
  incident.report.request.route?.startsWith('/api/') ? tersely(incident) : undefined

// The last one pushed runs first.
const whoops = new Whoops({ debug: true })
  .clearHandlers()
  .pushHandler(pageHandler({ always: true }))
  .pushHandler(annotate)
  .pushHandler(forTheApi)
  .pushHandler(when(SignInNeeded, () => ({ status: 303, headers: { location: '/sign-in' }, body: '' })))

const app = express()
app.get('/', countStock)
app.get('/api/stock', countStock)
app.get('/account', () => {
  throw new SignInNeeded('Nobody is signed in')
})
app.get('/sign-in', (_request, response) => response.send('Please sign in'))
app.use(errorHandler(whoops))

function countStock() {
  throw new Error('The stock count is out of date')
}

const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
)
