import { once } from 'node:events'
import { createServer } from 'node:http'

/** The payment service is down: it had this port, and has let go of it. */
async function stoppedService() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return `http://127.0.0.1:${port}`
}

export async function charge(order, paymentToken) {
  const service = await stoppedService()
  console.log(`Charging order ${order.id} in ${order.currency}`)
  const response = await fetch(`${service}/charges`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ order: order.id, paymentToken }),
  })
  return response.json()
}
