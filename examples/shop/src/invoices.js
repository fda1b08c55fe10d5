import { findProduct } from './store.js'

const VAT = { Portugal: { standard: 0.23 }, Spain: { standard: 0.21 } }

function taxOn(cents, country) {
  const rates = VAT[country]
  return Math.round(cents * rates.standard)
}

export function createInvoice(order) {
  const net = order.items.reduce((sum, item) => sum + findProduct(item.sku).cents * item.quantity, 0)
  try {
    const tax = taxOn(net, order.customer.address.country)
    return { order: order.id, net, tax, total: net + tax }
  } catch (cause) {
    throw new Error(`Could not create the invoice for order ${order.id}`, { cause })
  }
}
