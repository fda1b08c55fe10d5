// A plain Node server. Run `node basic-server.js` and open the address that it prints.
import { createServer } from 'node:http'
import { NotFoundError, Whoops } from 'ts-whoops'
import { wrap } from 'ts-whoops/node'

const whoops = new Whoops({ debug: true }).register()

function greet(request, response) {
  if (request.url !== '/') throw new NotFoundError()
  const visitor = { name: 'guest' }
  response.end(`Hello, ${visitor.nmae.toUpperCase()}`)
}

const server = createServer(wrap(whoops, greet))
server.listen(process.env.PORT ?? 3000, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
)
